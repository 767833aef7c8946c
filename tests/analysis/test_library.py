"""The basic blocks and systems do what Tan & Jiang say of them."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import analyze, measure_response
from flowdsp.files import library

NOISE = np.random.default_rng(1).standard_normal(400)
W = np.linspace(0.01, 3.1, 50)


def run(name, x, fs=None, **params):
    return fd.simulate(fd.load(name, **params), x, fs=fs)["y"]


def impulse(count):
    return np.eye(1, count)[0]


def response(name, w, **params):
    system = analyze(fd.load(name, **params))
    return system.frequency_response(np.asarray(w) * system.fs / (2 * np.pi))


def gains(name, hertz, **params):
    return abs(measure_response(fd.load(name, **params), hertz))


@pytest.mark.parametrize("name", [n for n in library.paths() if library.subject(n) == "systems"])
def test_each_system_runs_on_its_own_signal(name):
    assert np.ptp(abs(fd.simulate(fd.load(name))["y"].real)) > 0.1


@pytest.mark.parametrize(
    "name, params, b, a",
    [
        ("biquad", {}, *signal.butter(2, 0.25)),
        ("biquad", {"b0": 1, "b1": 2, "b2": 3, "a1": 0.4, "a2": 0.5}, [1, 2, 3], [1, 0.4, 0.5]),
        ("comb", {"gain": 0.7, "length": 3}, [1], [1, 0, 0, -0.7]),
        ("feedforward_comb", {"gain": -0.7, "length": 3}, [1, 0, 0, -0.7], [1]),
        ("allpass", {"gain": 0.6, "length": 2}, [-0.6, 0, 1], [1, 0, -0.6]),
        ("notch", {"frequency": 8000 / 6, "radius": 0.9}, [1, -1, 1], [1, -0.9, 0.81]),
        ("complex_notch", {"frequency": 2000, "radius": 0.9}, [1, -1j], [1, -0.9j]),
        ("one_pole", {"pole": 0.8}, [0.2], [1, -0.8]),
        ("pole_zero_lowpass", {"pole": 0.8}, [0.1, 0.1], [1, -0.8]),
        ("dc_blocker", {"pole": 0.9}, [1, -1], [1, -0.9]),
        ("accumulator", {}, [1], [1, -1]),
        ("difference", {"length": 2}, [1, 0, -1], [1]),
        ("moving_average", {"taps": 5}, [0.2] * 5, [1]),
        ("pre_emphasis", {}, [1, -0.9], [1]),
    ],
)
def test_block_is_its_difference_equation(name, params, b, a):
    assert_allclose(run(name, NOISE, **params), signal.lfilter(b, a, NOISE), atol=1e-12)


def test_pre_emphasis_lifts_the_high_frequencies():
    assert_allclose(gains("pre_emphasis", [0, 4000]), [0.1, 1.9])


def test_speech_bandpass_keeps_1000_to_1400_hz():
    found = gains("speech_bandpass", [500, 1000, 1200, 1400, 2000])
    assert_allclose(found, [0.034, 0.708, 1.001, 0.708, 0.071], atol=6e-4)
    designed = signal.butter(2, [1000, 1400], "band", fs=8000)
    assert_allclose(fd.transfer_function(fd.load("speech_bandpass")), designed, atol=1e-4)


def test_ecg_notch_removes_the_hum():
    book = [[1, -1.4579, 1], [1, -1.3850, 0.9025]]
    assert_allclose(fd.transfer_function(fd.load("ecg_notch")), book, atol=5e-5)
    dc, hum, *edges = gains("ecg_notch", [0, 60, 56.1, 56.4, 63.6, 63.9])
    assert dc == pytest.approx(1.048, abs=1e-3)
    assert 20 * np.log10(hum + 1e-20) < -65
    assert list(np.less(edges, 0.707)) == [False, True, True, False]
    y = abs(run("ecg_notch", np.sin(2 * np.pi * 60 / 500 * np.arange(300))))
    assert y[90:].max() < 0.0105 < y[80:90].max()


def test_ecg_notch_takes_other_mains_and_rates():
    graph = fd.load("ecg_notch", mains=50)
    assert abs(measure_response(graph, 50, fs=360)) < 1e-9
    with pytest.raises(fd.FlowError, match="'mains' cannot be 50"):
        fd.simulate(graph, NOISE, fs=80)


def test_single_echo_repeats_once():
    h = run("single_echo", impulse(5000), decay=0.4)
    assert {n: h[n] for n in np.flatnonzero(h)} == {0: 1, 2000: 0.4}


@pytest.mark.parametrize("c, lag", [(0.5, 500), (0.7, 1000), (0.5, 2000), (0.5, 4000)])
def test_echo_repeats_for_ever(c, lag):
    params = {"decay": c, "seconds": lag / 8000}
    h = run("echo", impulse(4 * lag), **params)
    assert np.flatnonzero(h).tolist() == [0, lag, 2 * lag, 3 * lag]
    assert_allclose(h[::lag], c ** np.arange(4))
    teeth = abs(response("echo", np.array([2, 3]) * np.pi / lag, **params))
    assert_allclose(teeth, [1 / (1 - c), 1 / (1 + c)])


def test_echo_keeps_its_seconds_at_any_rate():
    assert np.flatnonzero(run("echo", impulse(7000), fs=48000)).tolist() == [0, 6000]


def test_reverberator_is_an_allpass():
    assert_allclose(abs(response("allpass_reverberator", W)), 1)
    assert_allclose(run("allpass_reverberator", impulse(801))[::400], [-0.7, 0.51, 0.357])


def test_two_paths_fade():
    assert_allclose(abs(response("two_path_channel", W, lag=5)), 2 * abs(np.cos(W * 5 / 2)))
    assert gains("two_path_channel", [800, 2400], lag=5).max() < 1e-9


def test_notch_narrows_as_its_poles_near_the_circle():
    found = np.array([gains("notch", [1000, 1020], radius=r) for r in (0.8, 0.95, 0.99)])
    assert found[:, 0].max() < 1e-9
    assert np.all(np.diff(found[:, 1]) > 0)


def test_one_complex_zero_and_its_pole():
    zero = response("complex_notch", W, zero=0.8, radius=0)
    assert_allclose(abs(zero), np.sqrt(1 - 1.6 * np.cos(W - np.pi / 4) + 0.64))
    assert_allclose(response("complex_notch", W, zero=0, radius=0.8), 1 / zero)


def test_one_sided_notches_make_the_real_one():
    half = analyze(fd.load("one_sided_notch"), target="half")
    assert_allclose(abs(half.frequency_response([1000, -1000])), [0, 1.025], atol=1e-3)
    assert_allclose(run("one_sided_notch", NOISE), run("notch", NOISE), atol=1e-12)


def test_symmetric_taps_have_reciprocal_zeros():
    zeros = analyze(fd.realize([1, -3, 0.5, 7, 0.5, -3, 1], "linear_phase")).zeros
    assert abs(zeros[:, None] - 1 / zeros).min(axis=0).max() < 1e-12


def test_three_taps_null_a_third_of_the_rate():
    assert_allclose(abs(response("moving_average", [0, 2 * np.pi / 3])), [1, 0], atol=1e-15)


def test_first_order_corners():
    c = 0.7
    corner = np.arccos((4 * c - 1 - c * c) / (2 * c))
    assert_allclose(abs(response("one_pole", [0, corner], pole=c)) ** 2, [1, 0.5])
    corner = np.arccos(2 * c / (1 + c * c))
    powers = abs(response("pole_zero_lowpass", [0, corner, np.pi], pole=c)) ** 2
    assert_allclose(powers, [1, 0.5, 0], atol=1e-14)


def test_dc_blocker_and_its_mirror_image():
    assert abs(run("dc_blocker", np.ones(400), pole=0.9)[-1]) < 1e-15
    mirrored = analyze(fd.load("dc_blocker", pole=0.9)).times_power(-1)
    assert_allclose([mirrored.b, mirrored.a], [[1, 1], [1, 0.9]])


def test_oscillators():
    n = np.arange(2000)
    sine = fd.simulate(fd.load("sine_oscillator", frequency=697, amplitude=2), samples=2000)["y"]
    assert_allclose(sine, 2 * np.sin(2 * np.pi * 697 / 8000 * n), atol=1e-11)
    turning = run("complex_oscillator", impulse(2000))
    assert_allclose(turning, np.exp(2j * np.pi * 440 / 8000 * n), atol=1e-11)


def test_running_mean():
    counts = np.arange(1, 401)
    assert_allclose(run("running_mean", impulse(400)), 1 / counts)
    assert_allclose(run("running_mean", NOISE), np.cumsum(NOISE) / counts, atol=1e-14)


def test_delay_makes_a_smoother_causal():
    centred = np.convolve(NOISE, [0.25, 0.5, 0.25], "same")
    assert_allclose(run("causal_smoother", NOISE)[1:], centred[:-1], atol=1e-14)
    assert_allclose(response("causal_smoother", W), np.exp(-1j * W) * (1 + np.cos(W)) / 2)


def test_run_filters_stereo_music_as_scipy_does(cli, data):
    path = data / "music" / "brahms_hungarian5_44k1_stereo.wav"
    sos = signal.ellip(8, 0.5, 70, 3000, fs=44100, output="sos")
    fd.save(fd.realize(sos, "cascade"), "cascade.yaml")
    cli("run", "cascade.yaml", "-i", path, "-o", "y.npy")
    wanted = signal.sosfilt(sos, soundfile.read(path)[0], axis=0)
    assert_allclose(np.load("y.npy"), wanted, rtol=0, atol=1e-9)


def test_run_notches_a_real_ecg_as_scipy_does(cli, data):
    path = data / "ecg" / "macecg_test01_hum60.csv"
    cli("run", "ecg_notch", "-i", path, "-o", "y.csv")
    x, y = (np.loadtxt(p, delimiter=",", skiprows=1)[:, 1] for p in (path, "y.csv"))
    c = np.cos(2 * np.pi * 60 / 500)
    assert_allclose(y, signal.lfilter([1, -2 * c, 1], [1, -1.9 * c, 0.9025], x), rtol=0, atol=1e-9)


def test_the_logarithm_of_a_silent_average_is_told_of_a_floor():
    with pytest.raises(fd.FlowError, match="'decibels', which has a floor"):
        fd.simulate(fd.equations("y = 10 * log10(moving_average(x^2))"), [0.0, 1.0])
