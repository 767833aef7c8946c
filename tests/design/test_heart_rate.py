"""The heart-rate detector, on made electrocardiograms and on annotated recordings."""

import numpy as np
import pytest
from design.synthetic_ecg import ecg, errors, stress_cases
from scipy import signal

import flowdsp as fd

DETECTOR = fd.load("heart_rate")


def beats_in(x, fs):
    beat = fd.simulate(DETECTOR, x, fs=fs)["beat"]
    assert len(beat) == len(x)
    return np.flatnonzero(beat) / fs


@pytest.mark.parametrize("fs", [125, 250, 360, 1000])
def test_hard_cases_at_any_rate(fs):
    found = {
        name: errors(beats_in(x, fs), times) for name, (x, times) in stress_cases(fs, fs).items()
    }
    missed, false = found.pop("muscle noise")
    assert missed == 0 and false <= 2
    assert {name: counts for name, counts in found.items() if any(counts)} == {}


def test_scale_and_sign_change_no_beat():
    x = np.concatenate([x for x, _ in stress_cases(250, 0).values()])
    beats = beats_in(x, 250)
    assert len(beats) > 800
    for scale in (0.001, 1000, -1):
        np.testing.assert_array_equal(beats_in(scale * x, 250), beats)


@pytest.mark.parametrize("mains", [50, 60])
def test_either_mains_may_hum_as_strongly_as_the_beats(mains):
    times = np.arange(1.5, 20)
    x = ecg(times, 250)
    found = beats_in(x + np.sin(2 * np.pi * mains * np.arange(len(x)) / 250), 250)
    np.testing.assert_allclose(found[found > 1], times, atol=0.03)  # the notches settle first


def test_a_p_wave_before_the_first_beat_is_no_beat():
    times = np.arange(0.5, 20)
    x = ecg(times, 250, [[(-0.24, 0.25, 0.025), (0, -0.6, 0.02), (0.3, 0.15, 0.06)]])
    np.testing.assert_allclose(beats_in(x, 250), times, atol=0.03)


def test_an_artefact_at_the_start_costs_only_the_beat_before_it():
    times = np.arange(0.5, 20)
    x = ecg(times, 250, gains=np.where(times == 1.5, 50, 1))
    np.testing.assert_allclose(beats_in(x, 250)[-19:], times[1:], atol=0.03)


def test_the_rate_falls_when_the_beats_stop():
    x = np.pad(ecg(np.arange(0.5, 8), 250), (0, 3000))
    out = fd.simulate(DETECTOR, x, fs=250)
    assert out["beat"].sum() == 8
    assert out["bpm"][2000] == pytest.approx(60)
    assert (np.diff(out["bpm"][2500:]) < 0).all()
    assert out["bpm"][-1] < 6


def test_a_stream_gives_the_same_beats_2_5_s_later():
    x, _ = stress_cases(360, 0)["fibrillation"]
    simulator = fd.Simulator(DETECTOR, fs=360)
    streamed = np.concatenate([simulator.process(part)["beat"] for part in np.array_split(x, 37)])
    assert 0 < len(x) - len(streamed) <= 2.5 * 360
    whole = np.r_[streamed, simulator.complete()["beat"]]
    np.testing.assert_array_equal(whole, fd.simulate(DETECTOR, x, fs=360)["beat"])


@pytest.mark.parametrize("params", [{"threshold": 0.5}, {"look_ahead": False}])
def test_without_looking_ahead_a_stream_gives_an_output_for_each_sample(params):
    times = np.arange(0.5, 10)
    simulator = fd.Simulator(fd.load("heart_rate", **params), fs=250, probe=["mirrored"])
    parts = np.array_split(ecg(times, 250), 37)
    beats = [simulator.process(part)["beat"] for part in parts]
    assert list(map(len, beats)) == list(map(len, parts))
    np.testing.assert_allclose(np.flatnonzero(np.concatenate(beats)) / 250, times, atol=0.05)


@pytest.mark.parametrize("look_ahead", [True, False])
def test_the_floor_is_in_the_unit_of_the_input(look_ahead):
    """Through SciPy's design of the bandpass, these beats reach 0.69 of their height."""
    x = ecg(np.arange(0.5, 20), 250, gains=np.repeat([2, 1], 10))
    for floor, beats in [(0.6, 20), (0.8, 10), (1.5, 0)]:
        graph = fd.load("heart_rate", floor=floor, look_ahead=look_ahead)
        assert fd.simulate(graph, x, fs=250)["beat"].sum() == beats


def test_a_floor_keeps_noise_from_counting_as_beats():
    noise = 0.01 * np.random.default_rng(0).standard_normal(15000)
    assert not fd.simulate(fd.load("heart_rate", floor=0.08), noise, fs=250)["beat"].any()


def pulses(times, samples, fs):
    t = np.arange(samples) / fs
    hum = sum(a * np.sin(2 * np.pi * f * t) for a, f in ((0.5, 60), (0.25, 120), (0.1, 180)))
    return np.exp(-(((t[:, None] - times) / 0.01) ** 2) / 2).sum(axis=1) + hum


@pytest.mark.parametrize("threshold", [0, 0.5])
def test_the_heart_rate_of_the_textbooks_signal(threshold):
    x = pulses(0.4 + np.arange(3) * 60 / 72, 1500, 600)
    out = fd.simulate(fd.load("heart_rate", threshold=threshold), x, probe=["qrs"])
    assert out["beat"].sum() == 3
    assert out["bpm"][-1] == pytest.approx(72, abs=0.3)
    if threshold:
        counted = fd.simulate(fd.load("crossing_counter"), np.c_[out["qrs"], x], fs=600)
        assert (counted["crossings"][-1, 0], counted["per_minute"][-1, 0]) == (6, 72)
        assert counted["crossings"][-1, 1] > 200


def test_the_heart_rate_follows_a_change_despite_an_offset():
    times = np.r_[np.arange(0.5, 10), np.arange(10, 24, 1 / 3)]
    out = fd.simulate(fd.load("heart_rate"), 300 - pulses(times, 12000, 500), fs=500)
    np.testing.assert_allclose(np.flatnonzero(out["beat"]) / 500, times, atol=0.05)
    assert out["bpm"][[0, 4900, -1]] == pytest.approx([0, 60, 180], rel=0.02)
    assert not fd.simulate(fd.load("heart_rate"), np.full(2000, 2.0), fs=500)["beat"].any()


@pytest.mark.parametrize("fs, threshold", [(360, 0), (360, 0.5), (128, 0)])
def test_every_beat_of_mit_bih_record_100_is_found(data, fs, threshold):
    x, _ = fd.read_signal(data / "ecg/mitdb100_mlii_5min.csv")
    beats = np.loadtxt(data / "ecg/mitdb100_beats_5min.csv", delimiter=",", skiprows=1, usecols=0)
    graph = fd.load("heart_rate", threshold=threshold, memory=np.inf)
    out = fd.simulate(graph, signal.resample_poly(x, fs, 360), fs=fs)
    np.testing.assert_allclose(np.flatnonzero(out["beat"]) / fs, beats / 360, atol=0.03)
    assert out["bpm"][-1] == pytest.approx(74.22, abs=0.01)


def test_it_makes_fewer_errors_than_sleepecg_under_noise_stress(data):
    x = np.loadtxt(data / "records/118e06.csv")
    times = np.loadtxt(data / "records/118e06_ann.csv") / 360
    assert (
        sum(errors(beats_in(x, 360), times)) < 62
    )  # as benchmarks/heartbeats.py counts sleepecg's


def test_the_zero_crossing_chain_is_the_textbooks():
    out = fd.simulate(fd.load("zero_crossing_heart_rate"), probe="ecg")
    expected = out["ecg"]
    radius = 1 - np.pi * 4 / 600
    for hum in (60, 120, 180):
        cosine = np.cos(2 * np.pi * hum / 600)
        b, a = np.array([1, -2 * cosine, 1]), np.array([1, -2 * radius * cosine, radius**2])
        expected = signal.lfilter(b * a.sum() / b.sum(), a, expected)
    band = signal.cheby1(2, 0.5, [0.25, 40], "bandpass", fs=600, output="sos")
    np.testing.assert_allclose(out["y"], signal.sosfilt(band, expected), atol=1e-9)
    assert (out["crossings"][-1], out["bpm"][-1]) == (6, 72)
