"""The applications of Tan & Jiang, chapter 9, each against the figure that it should reach."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import spectra
from flowdsp.design import wiener


def run(name, inputs=None, samples=None, probe=(), **params):
    return fd.simulate(fd.load(name, **params), inputs, samples, probe=probe)


def ratio_db(a, b):
    return 10 * np.log10(np.mean(a**2) / np.mean(b**2))


def snr(s, z, start=0):
    return ratio_db(s[start:], (z - s)[start:])


def white(trials, count, seed=0):
    """Noise for several trials, which run as channels."""
    return np.random.default_rng(seed).standard_normal((count, trials))


def test_one_tap_canceller():
    x = np.array([-0.5893, 0.5893, 3.1654, -4.6179, 1.1244, 2.3054, -6.5348])
    assert run("one_tap_canceller", {"x": x})["w"][-1, 0] == pytest.approx(0.4781, abs=1e-4)
    assert run("one_tap_canceller")["w"][50:].mean() == pytest.approx(0.5, abs=0.03)


def test_lms_settles_in_400_samples_and_rls_at_once():
    for algorithm, early, settled in [("lms", 60, 400), ("rls", 5, 60)]:
        w = run("noise_canceller", samples=500, algorithm=algorithm)["w"][:, 5]
        assert w[early] < 0.4
        assert abs(w[settled:] - 0.5).max() < 0.05


LATE = {"path": [0] * 9 + [0.8], "taps": 16}


@pytest.mark.parametrize(
    "params, before, after",
    [
        ({"amplitude": 0.1}, -17, (5.5, 6.1)),
        (LATE, -1, (7.0, 7.7)),
        ({**LATE, "mu": 0.001}, -1, (17, 21)),
        ({**LATE, "algorithm": "rls", "forgetting": 0.96}, -1, (4.5, 5.5)),
        ({**LATE, "algorithm": "rls", "forgetting": 0.999}, -1, (19, 27)),
    ],
)
def test_noise_canceller_on_a_tone(params, before, after):
    out = run("noise_canceller", {"x": white(64, 8000)}, probe=["s", "d"], tone=300, **params)
    assert snr(out["s"], out["d"]) == pytest.approx(before, abs=0.2)
    assert after[0] < snr(out["s"], out["e"], 4000) < after[1]


def test_noise_canceller_on_an_oscillator():
    out = run("noise_canceller", probe="s", tone=1000, taps=25, mu=0.001)
    assert_allclose(out["s"], np.sin(np.pi / 4 * np.arange(8000)), atol=1e-9)
    assert snr(out["s"], out["e"], 4000) > 12


@pytest.mark.parametrize("algorithm", ["lms", "nlms", "rls"])
def test_noise_canceller_on_real_speech(data, algorithm):
    s, _ = soundfile.read(data / "speech/librispeech_5703_8k.wav")
    x = white(1, len(s))[:, 0]
    d = s + signal.lfilter(signal.firwin(15, 0.4), 1, x)
    e = run("noise_canceller", {"x": x, "d": d}, algorithm=algorithm)["e"]
    assert snr(s, e) - snr(s, d) > 15


def test_identification_of_a_bandpass():
    out = run("system_identification")
    assert [abs(out["e"][n:]).max() for n in (40, 70)] == pytest.approx([0.148, 0.013], abs=5e-4)
    assert abs(out["e"][200:]).max() < 3e-5
    tone, other = spectra.spectrum(out["y"][401:], 8000).peaks(2)
    assert tone[:2] == pytest.approx((1500, 1), abs=0.01)
    assert other.amplitude < 0.02
    e = run("system_identification", algorithm="rls")["e"]
    assert abs(e[100:]).max() == pytest.approx(0.003, abs=5e-4)


def test_identification_of_a_lower_bandpass():
    b, a = signal.butter(2, [700, 900], "bandpass", fs=8000)
    e = run("system_identification", b=b, a=a, tones=[100, 800, 1500], phases=[0] * 3, taps=15)["e"]
    assert [abs(e[n:]).max() for n in (70, 200)] == pytest.approx([0.056, 0.0014], rel=0.04)


@pytest.mark.parametrize(
    "b, a, weights, within",
    [
        ([0.2, 0.3, 0.2], [1], [0.2, 0.3, 0.2, 0, 0], 1e-6),
        ([0.25, 0.25], [1, -0.5], [0.25, 0.375, 0.1875, 0.094, 0.047], 0.01),
    ],
)
def test_identification_with_white_noise(b, a, weights, within):
    w = run("system_identification", None, 3000, b=b, a=a, amplitude=0, noise=1, taps=5)["w"]
    assert np.sqrt(np.mean((w[1000:] - weights) ** 2)) < within


@pytest.mark.parametrize(
    "fs, frequency, taps, delay, count, low, high",
    [(8000, 500, 21, 7, 801, 5.1, 7.5), (1000, 100, 16, 1, 1001, 4.7, 6.9)],
)
def test_line_enhancer(fs, frequency, taps, delay, count, low, high):
    tone = np.sin(2 * np.pi * frequency / fs * np.arange(count))[:, None]
    y = run("line_enhancer", tone + white(8, count), fs=fs, taps=taps, delay=delay)["y"]
    assert low < snr(tone, y, 400) < high


def test_interference_canceller():
    out = run("interference_canceller", probe=["audio", "hum"])
    assert ratio_db(out["hum"], (out["e"] - out["audio"])[4000:]) == pytest.approx(25, abs=1.5)


def test_ecg_hum_canceller():
    out = run("ecg_hum_canceller", probe=["heart", "pickup"])
    assert ratio_db(out["pickup"], (out["e"] - out["heart"])[3000:]) == pytest.approx(46, abs=1.5)


def test_hum_canceller_on_a_real_ecg(data):
    d = np.loadtxt(data / "ecg/macecg_test01_hum60.csv", delimiter=",", skiprows=1)[:, 1]
    e = run("ecg_hum_canceller", {"d": (d, 500)})["e"]
    before, after = (spectra.spectrum(x[1000:], 500, window="hann").db[360] for x in (d, e))
    assert before - after > 15


def test_fetal_ecg():
    out = run("fetal_ecg", probe=["fetus", "through_body"])
    assert ratio_db(out["through_body"], (out["e"] - out["fetus"])[10_000:]) > 25
    chest = white(3, 2000)
    w = run("fetal_ecg", {"chest": chest, "abdomen": chest @ [1, 2, 3]})["w"]
    assert_allclose(w[-1], np.c_[[1, 2, 3], np.zeros((3, 3))], atol=1e-4)


def test_echo_canceller():
    out = run("echo_canceller", {"x_b": white(8, 2400)}, probe="end_a.echo")
    echo, e = out["end_a.echo"][400:], out["e_a"][400:]
    assert ratio_db(echo[500:1000], e[500:1000]) == pytest.approx(44, abs=3)
    assert ratio_db(echo[1000:], e[1000:]) == pytest.approx(90, abs=9)


def test_active_noise_control():
    out = run("active_noise_control", samples=80_000, probe="d")
    assert np.sqrt(2 * np.mean(out["d"] ** 2)) == pytest.approx(0.62, abs=0.005)
    for start, bound in [(500, 0.02), (1000, 6e-4), (2000, 1e-6)]:
        assert abs(out["e"][start:]).max() < bound


def test_active_noise_control_says_why_it_diverges():
    with pytest.raises(fd.FlowError, match="within 90 degrees"):
        run("active_noise_control", estimate=[-0.2, -0.2])
    with pytest.raises(fd.FlowError, match=r"Use mu = 0\.[5-7]"):
        run("active_noise_control", mu=5)


@pytest.mark.parametrize("mu, arrival", [(0.005, 6500), (0.001, 32_600), (0.0001, 80_000)])
def test_frequency_tracker(mu, arrival):
    f = run("frequency_tracker", samples=80_000, mu=mu)["f"]
    assert f[0] == pytest.approx(2000)
    assert np.flatnonzero(abs(f - 1000) > 1)[-1] == pytest.approx(arrival, rel=0.02)


@pytest.mark.parametrize(
    "algorithm, weights, within", [("rls", [1, -0.8], 1e-6), ("lms", [0.84, -0.67], 0.05)]
)
def test_channel_equalizer(algorithm, weights, within):
    out = run("channel_equalizer", probe=["s", "x"], algorithm=algorithm)
    assert (out["w"][1000:] == out["w"][999]).all()
    assert_allclose(out["w"][-1, 15:17], weights, atol=within)
    assert (out["decision"][1000:] == out["s"][984:-16]).all()
    assert not out["wrong"][1000:].any()
    assert np.mean(np.sign(out["x"][1:]) != out["s"][:-1]) == pytest.approx(0.23, abs=0.03)


def test_steepest_descent_as_a_graph():
    out = run("steepest_descent", None, 4, sigma2=40, P=[10], R=[[10]], initial=[0], mu=0.04)
    assert_allclose(out["w"][:, 0], [0, 0.8, 0.96, 0.992])
    assert out["J"][-1] == pytest.approx(30.00064)
    assert_allclose(run("steepest_descent", samples=101)["w"][-1], [1, -1], atol=1e-6)


def test_linear_predictor():
    assert abs(run("linear_predictor")["e"][2:]).max() < 1e-14
    # 3 sin^2 of 500 Hz is a tone of 1000 Hz on a constant of 1.5.
    found = wiener.sinusoid_predictor(1000, 12_000, lags=(2, 5), mean=1.5)
    x = 3 * np.sin(2 * np.pi / 24 * np.arange(50)) ** 2
    e = run("linear_predictor", x, a=found.a, ahead=found.ahead, offset=found.offset)["e"]
    assert abs(e[5:]).max() < 1e-13


def test_the_noise_canceller_takes_two_recordings(cli):
    x, s = 0.2 * white(1, 8000)[:, 0], 0.1 * np.sin(0.2 * np.arange(8000))
    soundfile.write("x.wav", x, 16_000)
    soundfile.write("d.wav", s + signal.lfilter([0, 0.5, 0.3], 1, x), 16_000)
    assert (
        "e: 8000 samples" in cli("run", "noise_canceller", "-i", "x=x.wav", "-i", "d=d.wav").stdout
    )
    cli("run", "noise_canceller", "-i", "x=x.wav", "-i", "d=d.wav", "-o", "e=e.wav")
    assert snr(s, soundfile.read("e.wav")[0], 4000) > 15
