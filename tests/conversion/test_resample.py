from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import measures
from flowdsp.design import multirate
from flowdsp.model.elaborate import elaborate

RANDOM = np.random.default_rng(4).standard_normal(600)


def converter(kind="resample", fs=None, shape=None, **params):
    g = fd.Graph(fs=fs)
    g.output("y", g.add(kind, g.input("x", shape=shape), name="r", **params))
    return g


def tone(frequency, fs, count):
    return np.sin(2 * np.pi * frequency * np.arange(count) / fs)


@pytest.mark.parametrize("structure", ["direct", "polyphase", "commutator", "table"])
@pytest.mark.parametrize(
    "up, down, length", [(1, 1, 5), (3, 1, 13), (1, 4, 13), (3, 2, 11), (4, 6, 9), (5, 1, 2)]
)
def test_explicit_taps_give_upfirdn(structure, up, down, length):
    h, x = RANDOM[-length:], RANDOM[:50]
    g = converter(up=up, down=down, taps=h, structure=structure)
    y, wanted = fd.simulate(g, x, flush=True)["y"], signal.upfirdn(h, x, up, down)
    size = max(len(y), len(wanted))
    assert np.pad(y, (0, size - len(y))) == approx(np.pad(wanted, (0, size - len(wanted))))


def test_many_branches_in_chunks_and_on_both_engines():
    h = multirate.resampler(44100, 48000).stages[0].taps
    g = converter(up=160, down=147, taps=h)
    simulator = fd.Simulator(g)
    y = np.concatenate([simulator.process(part)["y"] for part in np.split(RANDOM, [1, 150, 151])])
    assert y == approx(signal.upfirdn(h, RANDOM, 160, 147)[:654], abs=1e-15)
    assert np.array_equal(y, fd.simulate(g, RANDOM, engine="reference")["y"])


def test_frames_and_complex_signals():
    x = (RANDOM[:300] + 1j * RANDOM[300:]).reshape(50, 2, 3)
    y = fd.simulate(converter(shape=[2, 3], up=3, down=2, taps=RANDOM[:9]), x)["y"]
    assert y == approx(signal.upfirdn(RANDOM[:9], x, 3, 2, axis=0)[:75])


@pytest.mark.parametrize("atten", [15, 40, 100, 180])
@pytest.mark.parametrize("up, down", [(2, 1), (1, 5), (3, 7)])
def test_the_design_is_measured(up, down, atten):
    made = multirate.resampler(1, up=up, down=down, atten=atten, ripple=0.01)
    [stage] = made.stages
    f, response = signal.freqz(stage.taps, worN=2**18, fs=up)
    edge = min(1, up / down) / 2
    assert measures.db(response[f >= edge]).max() < -atten
    assert abs(measures.db(response[f <= 0.9 * edge])).max() < 0.01
    assert made.delay * made.rate == approx(round(made.delay * made.rate))


@pytest.mark.parametrize(
    "fs, to, stages",
    [
        (44100, 48000, None),
        (44100, 48000, "auto"),
        (44100, 48000, [[4, 3], [8, 7], [5, 7]]),
        (48000, 1000, "auto"),
        (1000, 24000, [2, 3, 4]),
        (44100, 48001, None),
        (44100, 1009, None),
        (100.276, 100, None),
    ],
)
def test_an_aligned_tone_is_the_same_tone(fs, to, stages):
    frequency, count = 0.43 * min(fs, to), int(600 * max(fs / to, 1))
    g = converter(fs=fs, to=to, stages=stages, align=True)
    out = fd.simulate(g, tone(frequency, fs, count))
    assert out.fs["y"] == approx(to, rel=1e-12)
    reading = {"frequency": frequency, "skip": len(out["y"]) // 3, "fs": to}
    error = out["y"] - tone(frequency, to, len(out["y"]))
    assert measures.amplitude(error, **reading) < 3e-5
    assert measures.sfdr(out["y"], **reading) > 100


@pytest.mark.parametrize("to, stages", [(1000, "auto"), (1009, None)])
def test_nothing_folds_through_the_stages(to, stages):
    g = fd.Graph(fs=48000)
    sweep = g.add(
        "chirp", start_frequency=520, end_frequency=24000, duration=4, sweep="logarithmic"
    )
    g.output("y", g.add("resample", sweep, to=to, stages=stages))
    assert measures.peak(fd.simulate(g, samples=4 * 48000)["y"], skip=200) < 1e-5


def test_the_delay_is_reported():
    made, g = multirate.resampler(8000, 6000), converter(fs=8000, to=6000)
    late = round(made.delay * 6000)
    assert fd.simulate(g, np.eye(400)[0])["y"].argmax() == late
    assert f"a delay of {late} output samples" in elaborate(g).groups["r"].graph.description


def test_chosen_stages_cost_less():
    def work(made):
        return sum(len(s.taps) * s.fs / (s.up * s.down) for s in made.stages)

    one, many = (multirate.resampler(240000, 8000, stages=s) for s in (None, "auto"))
    assert np.prod([Fraction(s.up, s.down) for s in many.stages]) == Fraction(1, 30)
    assert work(many) < work(one) / 5


@pytest.mark.parametrize("fs, to, count", [(240000, 8000, 3), (8000, 96000, 2), (44100, 48000, 3)])
def test_a_chosen_number_of_stages_keeps_a_tone(fs, to, count):
    assert len(multirate.resampler(fs, to, stages=count).stages) == count
    x = np.sin(2 * np.pi * 1000 * np.arange(fs // 10) / fs)
    y = fd.simulate(converter(fs=fs, to=to, stages=count, align=True), x)["y"]
    n = np.arange(to // 25, to // 15)
    np.testing.assert_allclose(y[n], np.sin(2 * np.pi * 1000 * n / to), atol=1e-4)


def test_two_stages_are_the_cheapest_pair_of_factors():
    def work(stages):
        made = multirate.resampler(240000, 8000, stages=stages)
        return sum(len(s.taps) * s.fs / s.down for s in made.stages)

    assert work(2) == min(work([first, 30 // first]) for first in (2, 3, 5, 6, 10, 15))


def test_the_textbook_stages_from_cd_to_dat():
    asked = {"passband": 20000, "method": "hamming"}
    made = multirate.resampler(44100, stages=[[4, 3], [8, 7], [5, 7]], **asked)
    assert [len(stage.taps) for stage in made.stages] == [285, 167, 279]
    assert len(multirate.resampler(44100, 48000, **asked).stages[0].taps) == 11359
    with pytest.raises(fd.FlowError, match="through the rate of 36000 Hz"):
        multirate.resampler(44100, stages=[[8, 7], [5, 7], [4, 3]], **asked)


@pytest.mark.parametrize(
    "kind, params, level",
    [
        ("interpolator", {"factor": 3}, 1),
        ("interpolator", {"factor": 3, "makeup": False}, 1 / 3),
        ("interpolator", {"factor": 2, "taps": [0.5, 0.5], "makeup": True}, 1),
        ("decimator", {"factor": 3}, 1),
        ("resample", {"to": 1}, 1),
    ],
)
def test_gain(kind, params, level):
    assert fd.simulate(converter(kind, **params), np.ones(600))["y"][-1] == approx(level, abs=3e-5)


@pytest.mark.parametrize("up, down, order, delay", [(1, 8, 3, 1), (5, 1, 4, 2), (1, 3, 1, 2)])
def test_cic(up, down, order, delay):
    x = np.round(RANDOM * 100) + 30000
    h = np.ones(1)
    for _ in range(order):
        h = np.convolve(h, np.ones(up * down * delay))
    shape = {"up": up, "down": down, "order": order, "delay": delay}
    out = fd.simulate(converter("cic", normalize=False, input_format="int16", **shape), x)
    y = out["y"]
    assert not out.counts
    assert np.array_equal(y, signal.upfirdn(h, x, up, down)[: len(y)])
    y = fd.simulate(converter("cic", **shape), RANDOM)["y"]
    assert y == approx(signal.upfirdn(h * up / h.sum(), RANDOM, up, down)[: len(y)], abs=1e-9)


@pytest.mark.parametrize(
    "kind, params, message",
    [
        ("resample", {}, "nothing gives the new rate"),
        ("resample", {"up": 2, "taps": 31}, "a list of coefficients"),
        ("resample", {"to": 2, "up": 2}, "both 'to' and a factor"),
        ("resample", {"down": 2, "passband": 0.25}, "does not fit through"),
        ("resample", {"down": 6, "stages": [2, 2]}, "by 1/4, not by 1/6"),
        ("resample", {"down": 6, "stages": 2.5}, "'stages' cannot be 2.5"),
        ("resample", {"down": 6, "stages": 3}, "split into 3 stages.*1, 2, or auto"),
        ("resample", {"down": 6, "stages": "atuo"}, "Did you mean 'auto'"),
        ("resample", {"down": 100000}, "stages: auto"),
        ("resample", {"down": 2, "length": 9}, "given in part"),
        ("resample", {"down": 2, "taps": [1], "cutoff": 0.1}, "given in part, or twice"),
        ("resample", {"to": 1e-12}, "too far"),
        ("resample", {"up": 2, "atten": 400}, "'atten' cannot be 400"),
        ("resample", {"up": 1000, "structure": "direct"}, "Use the table structure"),
        ("cic", {"up": 2, "down": 3}, "either up or down"),
        ("cic", {"down": 4096, "order": 5}, "60 bits more"),
    ],
)
def test_bad_converters(kind, params, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.simulate(converter(kind, **params), [0.0])
