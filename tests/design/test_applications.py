"""The library's FIR and IIR systems do what Tan & Jiang's chapters 7 and 8 say."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd


def impulse_response(name, length=4096, **params):
    graph = fd.load(name, **params)
    return fd.simulate(graph, {graph.inputs[0]: signal.unit_impulse(length)})


def gain(h, frequencies, fs):
    return abs(signal.freqz(h, worN=np.array(frequencies, float, ndmin=1), fs=fs)[1])


def db(ratio):
    return 20 * np.log10(ratio)


@pytest.mark.parametrize(
    "name, params, fs, kept, delay, quieter",
    [
        ("tone_denoiser", {}, 8000, 500, 66, 6.6),
        ("speech_denoiser", {}, 8000, 1800, 66, 3.3),
        ("speech_denoiser", {"passband": 1600}, 8000, 1600, 66, 3.8),
        ("vibration_retrieval", {}, 1000, 42, 83, 12.2),
    ],
)
def test_denoisers_keep_the_signal_and_lower_white_noise(name, params, fs, kept, delay, quieter):
    h = impulse_response(name, 300, **params)["y"]
    assert gain(h, kept, fs) == pytest.approx(1, abs=0.003)
    assert h.argmax() == delay
    assert -10 * np.log10(h @ h) == pytest.approx(quieter, abs=0.06)


@pytest.mark.parametrize("cutoff", [1000, 1200])
def test_the_halves_of_the_fir_crossover_add_up_in_each_channel(cutoff):
    x = np.random.default_rng(0).standard_normal((600, 2))
    out = fd.simulate(fd.load("fir_crossover", cutoff=cutoff), x)
    np.testing.assert_allclose((out["woofer"] + out["tweeter"])[91:], x[:-91], atol=1e-13)
    for h in impulse_response("fir_crossover", 200, cutoff=cutoff).values():
        assert db(gain(h, cutoff, 44100)) == pytest.approx(-6, abs=0.1)


def test_the_halves_of_the_iir_crossover_add_up_to_an_allpass():
    low, high = impulse_response("iir_crossover").values()
    np.testing.assert_allclose(abs(np.fft.rfft(low + high)), 1)
    assert db(gain(low, 1000, 44100)) == pytest.approx(-3.0103, abs=1e-4)
    assert gain(sum(impulse_response("iir_crossover", order=2).values()), 1000, 44100) < 1e-9


def test_the_speech_equalizers_lift_the_midrange():
    h = impulse_response("fir_speech_equalizer", 60, gain=4)["y"]
    np.testing.assert_allclose(
        gain(h, [0, 1000, 1500, 2000, 2500], 8000), [1, 1, 5, 5, 1], atol=0.015
    )
    for method in ("placement", "butterworth"):
        h = impulse_response("iir_speech_equalizer", gain=4, method=method)["y"]
        np.testing.assert_allclose(gain(h, [0, 1750, 4000], 8000), [1, 5, 1], atol=0.01)


@pytest.mark.parametrize(
    "band, kept, gone, atten",
    [
        ("lowpass", 1000, 2500, 20),
        ("highpass", 3000, 1000, 40),
        ("bandpass", 2000, 400, 50),
        ("bandstop", 400, 2100, 60),
    ],
)
def test_speech_bands(band, kept, gone, atten):
    passed, stopped = db(
        gain(impulse_response("speech_bands", 40, band=band)["y"], [kept, gone], 8000)
    )
    assert abs(passed) < 1
    assert stopped < -atten


def test_linear_phase_keeps_the_waveform():
    out, n = fd.simulate(fd.load("linear_phase_demo")), np.arange(120) - 8
    wanted = 1.014 * np.sin(0.05 * np.pi * n) - 0.920 / 3 * np.sin(0.15 * np.pi * n)
    np.testing.assert_allclose(out["linear"][16:], wanted[16:], atol=1e-3)
    assert out["turned"].max() < 0.75 * out["x"].max()


def test_two_tone_separation():
    h = impulse_response("two_tone_separation", 41)["y"]
    assert db(gain(h, [1000, 2800], 8000)) == pytest.approx([0.01, -59.0], abs=0.05)


@pytest.mark.parametrize(
    "window, slope, size", [("rectangular", 0.1373, 0.9797), ("hamming", 0.1555, 0.9985)]
)
def test_the_differentiator_and_the_hilbert_transformer(window, slope, size):
    angle = 2 * np.pi * 200 / 8000 * np.arange(1000)
    velocity = fd.simulate(fd.load("velocity_estimator", window=window), np.sin(angle))["velocity"]
    np.testing.assert_allclose(velocity[100:] / 8000, slope * np.cos(angle[50:-50]), atol=1e-4)
    out = fd.simulate(fd.load("hilbert_transformer", window=window))
    np.testing.assert_allclose(out["in_phase"][400:], np.cos(angle[200:-200]), atol=1e-9)
    np.testing.assert_allclose(out["quadrature"][400:], size * np.sin(angle[200:-200]), atol=1e-4)


def test_the_audio_equalizer():
    centers = [100, 200, 400, 1000, 2500, 6000, 15000]
    h = impulse_response("audio_equalizer", 20481)["y"]
    wanted = [21.71, 21.65, 11.93, 1.61, 10.74, 21.75, 21.05]
    assert db(gain(h, centers, 44100)) == pytest.approx(wanted, abs=0.006)
    project = {"bands": "octaves", "order": 2, "length": 20481}
    flat = impulse_response("audio_equalizer", setting="flat", **project)["y"]
    np.testing.assert_array_equal(flat, signal.unit_impulse(20481))
    h = impulse_response("audio_equalizer", setting="high", **project)["y"]
    assert db(gain(h, [160, 10240], 44100)) == pytest.approx([0, 12], abs=0.5)


def test_the_tone_remover_and_the_recursive_denoiser():
    h = impulse_response("speech_tone_remover")["y"]
    assert gain(h, 360, 8000) < 1e-9
    assert db(gain(h, [355, 390], 8000)) == pytest.approx([-7.6, -0.58], abs=0.05)
    assert (
        gain(impulse_response("speech_tone_remover", harmonics=3)["y"], [720, 1080], 8000).max()
        < 1e-9
    )
    for structure in ("direct1", "direct2"):
        h = impulse_response("iir_speech_denoiser", structure=structure)["y"]
        assert gain(h, [1000, 4000], 10000) == pytest.approx([1, 0.040], abs=5e-4)


@pytest.mark.parametrize("wave, function", [("sine", np.sin), ("cosine", np.cos)])
def test_the_tone_generator_rings_for_ever(wave, function):
    y = fd.simulate(
        fd.load("tone_generator", frequency=697, amplitude=2, wave=wave), samples=80000
    )["y"]
    np.testing.assert_allclose(
        y, 2 * function(2 * np.pi * 697 / 8000 * np.arange(80000)), atol=1e-9
    )


def test_goertzel_filters_give_the_dft_of_every_frame():
    x = np.random.default_rng(0).standard_normal(80)
    out, wanted = (
        fd.simulate(fd.load("goertzel", bin=3, size=16), x),
        np.fft.fft(x.reshape(5, 16))[:, 3],
    )
    np.testing.assert_allclose([out["X"], out["power"]], [wanted, abs(wanted) ** 2], atol=1e-10)
    sliding = fd.simulate(fd.load("sliding_goertzel", frequency=1234, size=16), x)["amplitude"]
    phasor = np.exp(2j * np.pi * 1234 / 8000 * np.arange(16))
    np.testing.assert_allclose(sliding, abs(signal.lfilter(phasor, 1, x)) / 8, atol=1e-12)


def test_the_audio_equalizer_takes_any_number_of_bands():
    h = impulse_response("audio_equalizer", 8192, centers=[300, 5000], gains=[0, 3])["y"]
    # A Butterworth band has a gain of 1 at its centre, and is added to the input.
    assert abs(signal.freqz(h, worN=[5000], fs=44100)[1][0]) == pytest.approx(4, rel=0.01)
