"""The sources, delays and nonlinear blocks, against closed forms and SciPy, in both engines."""

import numpy as np
import pytest
from random_graphs import same_bits
from scipy import signal, stats

import flowdsp as fd

FS = 1000
N = np.arange(120)
T = N / FS
X = np.random.default_rng(0).uniform(-2, 2, len(N))


def run(kind, *inputs, **params):
    graph, data = fd.Graph(fs=FS), {f"in{k}": x for k, x in enumerate(inputs)}
    graph.output("y", graph.add(kind, [graph.input(name) for name in data], **params))
    y, reference = (fd.simulate(graph, data, len(N), engine=e)["y"] for e in ("llvm", "reference"))
    assert same_bits(y, reference)
    return y


ANGLE = 2 * np.pi * 37 * T + 0.4
SOURCES = [
    ("constant", {"value": 2 - 1j}, np.full(len(N), 2 - 1j)),
    ("impulse", {"amplitude": 3, "start": 2}, 3 * (N == 2)),
    ("step", {"start": 5}, N >= 5),
    ("ramp", {"amplitude": 2, "start": -1}, 2 * (N + 1)),
    ("exponential", {"ratio": -0.9, "start": 1}, (N >= 1) * (-0.9) ** (N - 1.0)),
    ("exponential", {"decay": 20, "frequency": 37, "phase": 0.4}, np.exp(-20 * T) * np.cos(ANGLE)),
    ("sine", {"frequency": 37, "phase": 0.4, "amplitude": 2}, 2 * np.sin(ANGLE)),
    ("cosine", {"frequency": 1037, "phase": 0.4}, np.cos(ANGLE)),
    ("phasor", {"frequency": -37, "phase": -0.4}, np.exp(-1j * ANGLE)),
    ("square", {"frequency": 37, "phase": 0.4, "duty": 0.3}, signal.square(ANGLE, 0.3)),
    ("square", {"frequency": 100}, np.where(N % 10 < 5, 1, -1)),
    ("pulse", {"frequency": 100, "duty": 0.1}, N % 10 == 0),
    ("sawtooth", {"frequency": 37, "phase": 0.4}, signal.sawtooth(ANGLE + np.pi)),
    ("triangle", {"frequency": 37, "phase": 0.4}, signal.sawtooth(ANGLE + np.pi / 2, 0.5)),
    (
        "chirp",
        {"end_frequency": 300, "duration": 0.1},
        signal.chirp(N % 100 / FS, 0, 0.1, 300, phi=-90),
    ),
    (
        "chirp",
        {"start_frequency": 9, "end_frequency": 300, "duration": 1, "sweep": "logarithmic"},
        signal.chirp(T, 9, 1, 300, "logarithmic", phi=-90),
    ),
    ("sequence", {"values": [4, 5], "start": 1}, np.r_[0, 4, 5, np.zeros(117)]),
    ("sequence", {"values": [[1, 2], [3, 4]], "repeat": True}, np.tile([[1, 2], [3, 4]], (60, 1))),
]


@pytest.mark.parametrize("kind, params, wanted", SOURCES, ids=[s[0] for s in SOURCES])
def test_sources(kind, params, wanted):
    np.testing.assert_allclose(run(kind, **params), wanted, atol=1e-12)


def test_a_sine_does_not_drift():
    graph = fd.Graph(fs=44100)
    graph.output("y", graph.add("downsample", graph.add("sine", frequency=997), factor=44100))
    assert abs(fd.simulate(graph, samples=44100 * 300)["y"]).max() < 1e-11


@pytest.mark.parametrize(
    "kind, params, law",
    [
        ("noise", {"std": 2, "mean": 1}, stats.norm(1, 2)),
        ("uniform_noise", {}, stats.uniform(-1, 2)),
    ],
)
def test_noise_has_its_distribution_and_is_white(kind, params, law):
    graph = fd.Graph()
    for seed in (0, 1):
        graph.output(f"y{seed}", graph.add(kind, seed=seed, **params))
    first, second = fd.simulate(graph, samples=100_000).values()
    assert stats.kstest(first, law.cdf).pvalue > 0.01
    for other in (second, np.roll(second, 1), np.roll(first, 1), np.roll(first, 2)):
        assert abs(np.corrcoef(first, other)[0, 1]) < 4 / np.sqrt(len(first))
    assert same_bits(run(kind, **params), first[: len(N)])


def test_delays_start_from_their_initial_values():
    assert run("delay", X, length=3, initial=[7, 8]).tolist() == [0, 8, 7, *X[:-3]]
    assert run("delay", X, length=2, initial=1j).tolist() == [1j, 1j, *X[:-2]]
    assert run("delay", X, length=0).tolist() == X.tolist()


def test_a_long_delay_is_exact_across_many_slides():
    x, graph = np.arange(300_000.0), fd.Graph()
    graph.output("y", graph.input("x").delay(48_000, initial=-1))
    assert np.array_equal(fd.simulate(graph, x)["y"], np.maximum(x - 48_000, -1))


@pytest.mark.parametrize("least", [0, 2])
def test_a_variable_delay_interpolates(least):
    length = 3 + 4 * np.sin(0.3 * N)
    at, limits = N - np.clip(length, least, 5.5), {"min_length": least, "max_length": 5.5}
    np.testing.assert_allclose(
        run("variable_delay", X, length, **limits)[6:], np.interp(at, N, X)[6:]
    )
    cubic = run("variable_delay", N**3.0, length, interpolation="cubic", **limits)
    np.testing.assert_allclose(cubic[8:], at[8:] ** 3)
    nearest = run("variable_delay", X, length, interpolation="nearest", **limits)
    assert nearest[6:].tolist() == X[np.ceil(at[6:] - 0.5).astype(int)].tolist()


POINTS, TABLE = [-1, 0, 0.5], [3, -1, 4]
NONLINEAR = [
    ("clip", [X], {"low": -0.5, "high": "inf"}, np.maximum(X, -0.5)),
    ("sign", [np.round(X)], {}, np.sign(np.round(X))),
    ("sign", [np.round(X)], {"zero": 1}, np.where(np.round(X) >= 0, 1, -1)),
    ("min", [X, -X, X[::-1]], {}, np.minimum(-abs(X), X[::-1])),
    ("max", [X, -X], {}, abs(X)),
    ("compare", [X], {"test": "<", "threshold": 0.3}, X < 0.3),
    ("compare", [X, X[::-1]], {}, X[::-1] <= X),
    ("select", [X > 0, X, 1j * X], {}, np.where(X > 0, X, 1j * X)),
    ("divide", [X, X[::-1]], {}, X / X[::-1]),
    ("power", [abs(X)], {"exponent": 2.5}, abs(X) ** 2.5),
    ("decibels", [X * (N > 0)], {"floor": -200}, np.r_[-200, 20 * np.log10(abs(X[1:]))]),
    ("lookup", [2 * X], {"table": TABLE}, np.take(TABLE, np.floor(2 * X).astype(int), mode="clip")),
    (
        "lookup",
        [2 * X],
        {"table": TABLE, "interpolation": "linear"},
        np.interp(2 * X, range(3), TABLE),
    ),
    (
        "lookup",
        [X],
        {"table": TABLE, "points": POINTS, "interpolation": "linear"},
        np.interp(X, POINTS, TABLE),
    ),
    (
        "lookup",
        [X],
        {"table": TABLE, "points": POINTS, "interpolation": "nearest"},
        np.take(TABLE, np.argmin(abs(X[:, None] - POINTS), axis=1)),
    ),
]


@pytest.mark.parametrize("kind, inputs, params, wanted", NONLINEAR, ids=[n[0] for n in NONLINEAR])
def test_nonlinear_blocks(kind, inputs, params, wanted):
    np.testing.assert_allclose(run(kind, *inputs, **params), wanted, atol=1e-13)


def test_a_loop_that_no_format_bounds_is_real_and_one_with_a_format_is_exact():
    graph = fd.Graph()
    x = graph.add("quantize", graph.input("x"), format="int8")
    for name, form in (("free", None), ("wrapped", {"bits": 8, "overflow": "wrap"})):
        total = graph.feedback()
        total.define(graph.add("add", x, total.delay(), format=form, name=name))
        graph.output(name, total)
    out = fd.simulate(graph, [100, 100, 100])
    assert (out["free"].dtype, out["free"].tolist()) == (float, [100, 200, 300])
    assert (out["wrapped"].dtype, out["wrapped"].tolist()) == (np.int64, [100, -56, 44])
    assert out.counts == {"wrapped": {"overflows": 1}}
