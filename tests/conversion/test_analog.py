import numpy as np
import pytest
from pytest import approx
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import measures
from flowdsp.design import continuous


def series(*blocks, fs=1000, oversample=64):
    """A graph of blocks in a row; it has an input if the first is a hold or analog_input."""
    g = fd.Graph(fs=fs, oversample=oversample)
    wires = [g.input("x", rate="any")] if blocks[0][0] in ("hold", "analog_input") else []
    for kind, params in blocks:
        wires = [g.add(kind, *wires, **params)]
    g.output("y", wires[0])
    return g


def times(out, name="y"):
    return np.arange(len(out[name])) / out.fs[name]


@pytest.mark.parametrize(
    "num, den",
    [([1], [0.01, 1]), ([1, 0], [1, 300]), ([2, 0, 9e4], [1, 200, 9e4, 8e6]), ([3], [2])],
)
def test_a_staircase_is_filtered_exactly(num, den):
    x = np.random.default_rng(0).standard_normal(50)
    out = fd.simulate(
        series(("hold", {}), ("analog_filter", {"num": num, "den": den}), oversample=4), x
    )
    wanted = signal.lsim((num, den), np.repeat(x, 4), times(out), interp=False)[1]
    assert out["y"] == approx(wanted, abs=1e-12)


def test_a_smooth_input_from_rest():
    wave = ("cosine", {"frequency": 300, "analog": True})
    out = fd.simulate(series(wave, ("analog_filter", {"num": [500], "den": [1, 500]})), samples=20)
    t, h = times(out), 500 / (500 + 600j * np.pi)
    assert out["y"] == approx((h * (np.exp(600j * np.pi * t) - np.exp(-500 * t))).real, abs=1e-6)


@pytest.mark.parametrize(
    "family, band, order, cutoff, twin",
    [
        ("butterworth", "lowpass", 25, 1e5, lambda *a: signal.butter(25, *a)),
        ("butterworth", "bandstop", 3, [5e4, 2e5], lambda *a: signal.butter(3, *a)),
        ("chebyshev1", "highpass", 5, 8e4, lambda *a: signal.cheby1(5, 1, *a)),
        ("chebyshev2", "lowpass", 6, 1.5e5, lambda *a: signal.cheby2(6, 60, *a)),
        ("elliptic", "bandpass", 4, [6e4, 2e5], lambda *a: signal.ellip(4, 1, 60, *a)),
        ("bessel", "lowpass", 3, 9e4, lambda *a: signal.bessel(3, *a, norm="mag")),
    ],
)
def test_the_families_match_scipy(family, band, order, cutoff, twin):
    design = {"family": family, "band": band, "order": order, "cutoff": cutoff}
    g = series(("sine", {"frequency": 9e4}), ("analog_filter", design), fs=1e6, oversample=32)
    out = fd.simulate(g, samples=3000)
    zpk = twin(2 * np.pi * np.array(cutoff), band, True, "zpk")
    [h] = signal.freqs_zpk(*zpk, [2 * np.pi * 9e4])[1]
    steady = np.imag(h * np.exp(2j * np.pi * 9e4 * times(out)))
    assert out["y"][-2000:] == approx(steady[-2000:], abs=1e-6)
    assert continuous.classic(**design).response(9e4) == approx(h)


def test_two_integrators_oscillate():
    g = fd.Graph(fs=100)
    position = g.feedback()
    speed = g.add("integrator", -((2 * np.pi) ** 2) * position)
    position.define(g.add("integrator", speed, initial=1))
    g.output("y", position)
    out = fd.simulate(g, samples=1000)
    assert out.kind["y"] == "analog"
    assert out["y"] == approx(np.cos(2 * np.pi * times(out)), abs=2e-6)


def test_a_digital_loop_round_an_analog_plant_is_exact():
    g = fd.Graph(fs=10, oversample=4)
    plant = g.add("analog_filter", "drive", den=[1, 1])
    y = g.add("sample_hold", plant)
    g.add("gain", g.add("hold", g.input("x") - y), value=5, name="drive")
    g.output("y", y)
    pole = np.exp(-0.1)
    wanted = signal.lfilter([0, 5 * (1 - pole)], [1, 5 * (1 - pole) - pole], np.ones(30))
    assert fd.simulate(g, np.ones(30))["y"] == approx(wanted, abs=1e-13)


def test_a_loop_through_a_highpass_has_no_delay():
    g = fd.Graph()
    g.add("analog_filter", "sum", band="highpass", cutoff=1, name="filter")
    g.output("y", g.add("add", g.add("step", analog=True), "-filter", name="sum"))
    with pytest.raises(fd.FlowError, match="this loop has no delay"):
        fd.simulate(g, samples=1)


@pytest.mark.parametrize("rate", [1000, 4000, 3000, 441])
def test_sampling_instants(rate):
    g = series(("sine", {"frequency": 130}), ("sample_hold", {"rate": rate, "droop": 0.25}))
    out = fd.simulate(g, samples=100)
    assert len(out["y"]) == np.ceil(rate / 10)
    assert out["y"] == approx(0.75 * np.sin(260 * np.pi * times(out)), abs=1e-12)


@pytest.mark.parametrize("jitter", [1e-8, 2e-5])
def test_jitter_sets_the_snr(jitter):
    g = series(("cosine", {"frequency": 397}), ("sample_hold", {"jitter": jitter}))
    out = fd.simulate(g, samples=8000)
    found = measures.snr(np.cos(794 * np.pi * times(out)), out["y"])
    assert found == approx(-measures.db(2 * np.pi * 397 * jitter), abs=0.3)


def test_the_hold():
    out = fd.simulate(series(("hold", {}), oversample=2), [1, 3])
    assert (out["y"].tolist(), out.kind["y"]) == ([1, 1, 3, 3], "held")
    leaky = fd.simulate(series(("hold", {"droop": 0.75}), oversample=2), [1, 3])
    assert leaky["y"] == approx([1, 0.5, 3, 1.5])
    between = fd.simulate(series(("hold", {}), oversample=5), {"x": ([1, 3, 5, 9], 2000)})
    assert between["y"] == approx([1, 1, 2, 3, 3, 5, 5, 7, 9, 9])


@pytest.mark.parametrize("rate", [1000, 441, 4800])
def test_a_recording_stands_in_for_an_analog_signal(rate):
    tone = 0.44 * rate
    x = np.sin(2 * np.pi * tone * np.arange(600) / rate)
    out = fd.simulate(series(("analog_input", {})), {"x": (x, rate)})
    t = times(out)
    assert t[-1] * rate > 530
    settled = t * rate > 70
    assert out["y"][settled] == approx(np.sin(2 * np.pi * tone * t[settled]), abs=3e-5)


def test_a_recording_faster_than_the_grid_warns():
    with pytest.warns(fd.FlowWarning, match="Raise 'oversample' to 5"):
        fd.simulate(series(("analog_input", {}), oversample=2), {"x": (np.ones(9), 5000)})


def test_engines_and_chunks_agree():
    g = series(
        ("hold", {}),
        ("analog_filter", {"order": 3, "cutoff": 300}),
        ("integrator", {}),
        ("adc", {"bits": 20, "rate": 1500, "dither": 1}),
        ("dac", {"bits": 20, "dither": 1}),
        ("analog_filter", {"band": "highpass", "cutoff": 100}),
        ("sample_hold", {"rate": 700}),
        ("lagrange", {}),
        oversample=4,
    )
    x = np.random.default_rng(2).standard_normal(40)
    simulator = fd.Simulator(g)
    chunks = [simulator.process(part)["y"] for part in np.split(x, [1, 2, 9, 30])]
    assert np.array_equal(np.concatenate(chunks), fd.simulate(g, x, engine="reference")["y"])


def test_repeated_poles_on_the_axis_are_unstable():
    assert continuous.system([1], [1, 0]).stability == "marginal"
    assert continuous.system([1], [1, 0, 0]).stability == "unstable"
    assert continuous.system([1], [1, 0, 8, 0, 16]).stability == "unstable"


@pytest.mark.parametrize(
    "block, message",
    [
        (("analog_filter", {}), "either 'num' and 'den', or a 'cutoff'"),
        (("analog_filter", {"num": [1], "cutoff": 5}), "either 'num' and 'den'"),
        (("analog_filter", {"num": [1, 0], "den": [1]}), "higher degree"),
        (("analog_filter", {"den": [0]}), "all zeros"),
        (("analog_filter", {"den": [1, -1e12]}), "right half plane"),
        (("analog_filter", {"band": "bandpass", "cutoff": 5}), "does not fit a bandpass"),
        (("analog_filter", {"order": 40, "cutoff": 1e12}), "beyond floating point"),
        (("sample_hold", {"rate": 100000}), "'oversample' of 100"),
        (("sample_hold", {"jitter": 0.1}), "more than a sampling period"),
        (("hold", {}), "analog already"),
        (("resample", {"up": 2}), "Sample it first"),
    ],
)
def test_bad_analog_blocks(block, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.simulate(series(("step", {"analog": True}), block), samples=1)


@pytest.mark.parametrize("kind", ["sample_hold", "integrator"])
def test_samples_are_not_analog(kind):
    with pytest.raises(fd.FlowError, match="its input is sampled.*analog_input"):
        fd.simulate(series(("step", {"rate": 1000}), (kind, {})), samples=1)
