"""The audio blocks and systems against closed forms, SciPy and IEC 61672-1."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import measures

FS = 8000
TIME = np.arange(FS) / FS
NOISE = np.random.default_rng(0).standard_normal(FS)
STEREO = NOISE.reshape(-1, 2)
CLICK = signal.unit_impulse(FS)


def run(name, x=None, fs=FS, probe=(), **params):
    return fd.simulate(fd.load(name, **params), x, fs=fs, probe=probe, complete=True)


def db(x):
    return 20 * np.log10(np.abs(x))


def tone(frequency, delay=0):
    return np.sin(2 * np.pi * frequency * (TIME - delay))


def test_the_envelope_rises_and_falls_with_its_time_constants():
    y = run("envelope_follower", np.repeat([-1.0, 0], 800), attack=0.002, release=0.05)["y"]
    elapsed = TIME[1:801]
    assert_allclose(y[:800], 1 - np.exp(-elapsed / 0.002))
    assert_allclose(y[800:], np.exp(-elapsed / 0.05))


def test_the_state_variable_filter_is_bilinear_and_survives_a_wild_cutoff():
    wild = np.random.default_rng(1).uniform(-FS, FS, FS)
    inputs = {"x": np.c_[NOISE, NOISE], "cutoff": np.c_[np.full(FS, 1500.0), wild]}
    out = run("state_variable_filter", inputs, q=3)
    w = 2 * FS * np.tan(np.pi * 1500 / FS)
    for port, numerator in {"lowpass": [w * w], "bandpass": [w, 0], "highpass": [1, 0, 0]}.items():
        b, a = signal.bilinear(numerator, [1, w / 3, w * w], FS)
        assert_allclose(out[port][:, 0], signal.lfilter(b, a, NOISE), atol=1e-11)
        assert abs(out[port][:, 1]).max() < 100


@pytest.mark.parametrize("fs", [44100, 48000])
def test_a_weighting_is_well_within_class_1(fs):
    # These are the standard's weightings at the third octaves from 10 Hz to 20 kHz.
    table = [-70.4, -63.4, -56.7, -50.5, -44.7, -39.4, -34.6, -30.2, -26.2, -22.5, -19.1, -16.1]
    table += [-13.4, -10.9, -8.6, -6.6, -4.8, -3.2, -1.9, -0.8, 0, 0.6, 1, 1.2, 1.3, 1.2, 1, 0.5]
    table += [-0.1, -1.1, -2.5, -4.3, -6.6, -9.3]
    h = run("a_weighting", signal.unit_impulse(16384), fs)["y"]
    found = db(signal.freqz(h, worN=10 ** (np.arange(10, 44) / 10), fs=fs)[1])
    # In table 3 of the 2013 edition, class 1 allows 0.7 dB at 1 kHz, at least 1 dB either way
    # elsewhere, and 3 dB too much at 20 kHz.
    assert_allclose(found[:-1], table[:-1], atol=0.3)
    assert found[-1] == pytest.approx(table[-1], abs=1.4)
    assert found[20] == pytest.approx(0, abs=0.02)


def test_the_compressor_has_its_curve_and_its_attack():
    levels = np.array([-40, -20, -10, 0])
    x = np.outer((-1) ** np.arange(FS), 10 ** (levels / 20))
    curve = {"threshold": -20, "ratio": 5, "makeup": 3}
    out = run("compressor", x, probe="reduction", link=False, attack=0.01, **curve)
    assert_allclose(db(out["y"][-1]), [-37, -17, -15, -13], atol=1e-6)
    assert out["reduction"][79, 3] == pytest.approx(16 * (1 - 1 / np.e))


def test_the_limiter_meets_its_ceiling_smoothly_and_only_delays_quiet_sound():
    loud = NOISE * np.where(TIME % 0.25 < 0.01, 5, 0.1)
    x = np.c_[loud, 0.05 * NOISE]
    out = run("limiter", x, probe="gain", link=False, ceiling=-6, lookahead=0.005)
    assert abs(out["y"][:, 0]).max() == pytest.approx(10 ** (-6 / 20), rel=1e-12)
    assert abs(np.diff(out["gain"][:, 0])).max() < 1 / 41
    assert_allclose(out["y"][40:, 1], 0.05 * NOISE[:-40], atol=1e-15)


@pytest.mark.parametrize("name", ["compressor", "limiter"])
def test_a_sound_keeps_its_place_between_linked_channels(name):
    mono = run(name, NOISE)["y"]
    assert mono.shape == NOISE.shape
    assert abs(mono).max() < abs(NOISE).max()
    assert_allclose(run(name, np.outer(NOISE, [0.1, -1]))["y"], np.outer(mono, [0.1, -1]))
    nested = fd.equations(f"y = {name}(x * [0.1, -1])", fs=FS)
    assert_allclose(fd.simulate(nested, NOISE)["y"], np.outer(mono, [0.1, -1]))
    assert_allclose(fd.simulate(fd.equations(f"y = {name}(x)", fs=FS), NOISE)["y"], mono)


def test_the_equalizer_is_the_bilinear_transform_of_its_analog_sections():
    f = np.arange(1, FS // 2)

    def section(center, gain_db):
        return 1j * np.tan(np.pi * f / FS) / np.tan(np.pi * center / FS), 10 ** (gain_db / 40)

    def peak(s, a, q):
        return (s * s + s * a / q + 1) / (s * s + s / (a * q) + 1)

    def shelf(s, a):
        return a * (s * s + np.sqrt(2 * a) * s + a) / (a * s * s + np.sqrt(2 * a) * s + 1)

    s, a = section(3200, -6)
    wanted = shelf(*section(100, 6)) * shelf(1 / s, a)
    wanted *= peak(*section(500, -9), q=2) * peak(*section(1600, 6), q=1.5)
    assert_allclose(np.fft.rfft(run("parametric_equalizer", CLICK)["y"])[f], wanted, atol=1e-9)


def test_the_equalizer_is_plotted_as_its_gain():
    graph = fd.load("parametric_equalizer", bass_db=0, gain2_db=0, treble_db=0, gain1_db=-9)
    figure = fd.plot(fd.simulate(graph, CLICK / 100, fs=FS), inputs=CLICK[:99] / 100, graph=graph)
    [axes] = [each for each in figure.axes if each.get_ylabel() == "Gain (dB)"]
    f, gain = axes.lines[0].get_data()
    assert np.interp([20, 500, 3500], f, gain) == pytest.approx([0, -9, 0], abs=0.02)


def test_a_mono_file_stays_plain_samples(cli):
    np.save("x.npy", NOISE)
    cli("run", "limiter", "-i", "x.npy", "--fs", FS, "-o", "y.npy")
    assert_allclose(np.load("y.npy"), run("limiter", NOISE)["y"])


def test_the_flanger_sweeps_its_delay():
    y = run("flanger", tone(200), shortest=0.001, longest=0.005, speed=2, feedback=0)["y"]
    delay = 0.003 - 0.002 * np.cos(2 * np.pi * 2 * TIME)
    assert_allclose(y[50:], (tone(200) + tone(200, delay))[50:] / 2, atol=1e-4)


def test_a_flanger_at_rest_is_a_comb():
    y = run("flanger", NOISE, shortest=0.001, longest=0.001, feedback=0.7, mix=1)["y"]
    line = signal.unit_impulse(9, 8)
    assert_allclose(y, signal.lfilter(line, CLICK[:9] - 0.7 * line, NOISE), atol=1e-11)


def test_the_voices_of_the_chorus_swing_in_turn():
    y = run("chorus", tone(200), voices=3, seconds=0.02, depth=0.002, speed=2, mix=0.6)["y"]
    delays = [0.02 + 0.002 * np.sin(2 * np.pi * (2 * TIME + k / 3)) for k in range(3)]
    wanted = 0.4 * tone(200) + 0.2 * sum(tone(200, delay) for delay in delays)
    assert_allclose(y[200:], wanted[200:], atol=1e-4)


def test_the_reverb_has_its_decay_time_and_two_different_tails():
    h = run("stereo_reverb", np.c_[CLICK, CLICK], seconds=0.8, damping=0, mix=1)["y"]
    remaining = 10 * np.log10(np.cumsum(h[::-1] ** 2, axis=0)[::-1])
    slopes = np.polyfit(TIME[1600:5600], remaining[1600:5600], 1)[0]
    assert_allclose(-60 / slopes, 0.8, rtol=0.05)
    assert abs(np.corrcoef(h.T)[0, 1]) < 0.3


@pytest.mark.parametrize("sides", [1, 2])
def test_the_convolution_reverb_convolves(sides):
    h = np.random.default_rng(2).standard_normal((sides, 300))
    h /= np.linalg.norm(h, axis=1, keepdims=True)
    y = run("convolution_reverb", STEREO, h=7 * h.squeeze(), mix=0.25)["y"]
    wet = signal.fftconvolve(STEREO, h.T, axes=0)[: len(STEREO)]
    assert_allclose(y, 0.75 * STEREO + 0.25 * wet, atol=1e-11)


@pytest.mark.parametrize("frequency", [110, 987.77])
def test_the_string_is_in_tune_and_has_its_decay_time(frequency):
    y = run("plucked_string", fs=44100, frequency=frequency, seconds=1.5)["y"]
    turned = y * np.exp(-2j * np.pi * frequency * np.arange(len(y)) / 44100)
    early, late = turned.reshape(5, -1)[1:3] @ np.blackman(8820)
    assert abs(np.angle(late / early)) / (2 * np.pi * 0.2) < 1e-4 * frequency
    assert db(late / early) == pytest.approx(-60 * 0.2 / 1.5, abs=0.05)


def test_the_widener_scales_the_difference_and_keeps_the_sum():
    y = run("stereo_widener", STEREO, width=1.5)["y"]
    assert_allclose(y @ [1, 1], STEREO @ [1, 1], atol=1e-14)
    assert_allclose(y @ [1, -1], 1.5 * STEREO @ [1, -1], atol=1e-14)


def test_the_denoiser_removes_coloured_noise_and_passes_clean_sound():
    clean = tone(440) * (TIME >= 0.5)
    noisy = clean + 0.1 * signal.lfilter([1, -0.8], 1, NOISE)
    y = run("spectral_denoiser", np.c_[clean, noisy])["y"]
    assert_allclose(y[:, 0], clean, atol=1e-12)
    assert measures.snr(clean, y[:, 1]) > measures.snr(clean, noisy) + 10


@pytest.mark.parametrize("name", ["compressor", "limiter"])
def test_channels_can_be_linked_without_a_file(name):
    mono = run(name)["y"]
    assert_allclose(run(name, channels=2)["y"], np.outer(mono, [1, 0.5]))
