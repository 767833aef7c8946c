import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal
from scipy import fft, signal

import flowdsp as fd

RNG = np.random.default_rng(6)
V, U = RNG.standard_normal((2, 3, 6))
M = RNG.standard_normal((3, 4, 6))
N = RNG.standard_normal((3, 6, 2))
Z = V + 1j * U
ENGINES = ["llvm", "reference"]


def run(kind, *frames, engine="llvm", **params):
    g = fd.Graph()
    inputs = {f"x{k}": x for k, x in enumerate(frames)}
    ports = [g.input(name, shape=list(x.shape[1:])) for name, x in inputs.items()]
    g.output("y", g.add(kind, *ports, **params))
    return fd.simulate(g, inputs, engine=engine)["y"]


def in_chunks(graph, x, cuts=(1, 2, 2, 7, 8, 19), **options):
    simulator = fd.Simulator(graph, **options)
    return np.concatenate([simulator.process(chunk)["y"] for chunk in np.split(x, cuts)])


def hartley(x):
    turns = 2 * np.pi * np.outer(*[np.arange(x.shape[-1])] * 2) / x.shape[-1]
    return x @ (np.cos(turns) + np.sin(turns))


CASES = [
    ("element", [V], {"index": -2}, V[:, -2]),
    ("element", [M], {"index": 1, "axis": 1}, M[:, :, 1]),
    ("pick", [V, np.array([2, -5, 9])], {}, V[range(3), [2, 0, 5]]),
    ("pick", [M, np.tile([5, 0], (3, 1))], {"axis": 1}, M[:, :, [5, 0]]),
    ("slice", [V], {"start": 1, "stop": -1, "stride": 2}, V[:, 1:-1:2]),
    ("slice", [M], {"stride": -1, "axis": -1}, M[:, :, ::-1]),
    ("permute", [Z], {"order": [3, 3, -1, 0]}, Z[:, [3, 3, -1, 0]]),
    ("permute", [M], {"order": [2, 0], "axis": 1}, M[:, :, [2, 0]]),
    ("pad", [Z], {"before": 1, "after": 2}, np.pad(Z, [(0, 0), (1, 2)])),
    ("pad", [M], {"after": 8, "axis": 1, "mode": "wrap"}, M[:, :, np.arange(14) % 6]),
    ("split", [V], {"parts": 3}, V[:, :2]),
    ("split", [M], {"sizes": [1, 5], "axis": 1}, M[:, :, 0]),
    ("join", [V[:, 0], Z], {}, np.c_[V[:, 0], Z]),
    ("join", [M, M[:, :, :2]], {"axis": 1}, np.concatenate([M, M[:, :, :2]], 2)),
    ("stack", [V, U], {"axis": -1}, np.stack([V, U], -1)),
    ("reshape", [M], {"shape": [2, -1, 3]}, M.reshape(3, 2, 4, 3)),
    ("transpose", [M], {}, M.transpose(0, 2, 1)),
    ("sum", [M], {}, M.sum((1, 2))),
    ("sum", [M], {"axis": 1, "order": "chain"}, M.sum(2)),
    ("mean", [Z], {}, Z.mean(1)),
    ("mean", [M], {"axis": 0}, M.mean(1)),
    ("largest", [M], {"axis": -1}, M.max(2)),
    ("smallest", [M], {}, M.min((1, 2))),
    ("largest_index", [M], {}, M.reshape(3, -1).argmax(1)),
    ("largest_index", [np.array([[1, 4, 4]])], {}, [1]),
    ("smallest_index", [M], {"axis": 0}, M.argmin(1)),
    ("dot", [Z, U], {}, (Z * U).sum(1)),
    ("dot", [M, V], {}, np.einsum("tij,tj->ti", M, V)),
    ("outer", [V, Z], {}, V[:, :, None] * Z[:, None]),
    ("matmul", [M, N], {}, M @ N),
    ("matmul", [V, N], {}, np.einsum("ti,tij->tj", V, N)),
    ("matmul", [M, V], {}, np.einsum("tij,tj->ti", M, V)),
    ("add", [M, V], {}, M + V[:, None]),
    ("multiply", [V, U[:, 0]], {}, V * U[:, :1]),
    ("window", [V], {"window": "Hamming"}, V * np.hamming(6)),
    ("window", [M], {"axis": 0, "unit_sum": True}, M * np.hanning(4)[:, None] / 1.5),
]
TRANSFORMS = [
    ("fft", Z, {}, fft.fft(Z)),
    ("fft", V, {"size": 9, "one_sided": True}, fft.rfft(V, 9)),
    ("fft", M, {"axis": [0, 1]}, fft.fft2(M)),
    ("dft", V, {"size": 4}, fft.fft(V, 4)),
    ("ifft", Z, {"orthonormal": True}, fft.ifft(Z, norm="ortho")),
    ("idft", fft.rfft(V), {"one_sided": True}, V),
    ("dct", V, {}, 2 * V @ np.cos(np.pi * np.outer(np.arange(6) + 0.5, range(6)) / 6)),
    ("dct", M, {"axis": 0, "orthonormal": True}, fft.dct(M, axis=1, norm="ortho")),
    ("idct", fft.dctn(M, axes=(1, 2)), {"axis": [0, 1]}, M),
    ("hartley", Z, {}, hartley(Z)),
    ("ihartley", hartley(V), {}, V),
]
CASES += [
    (kind, [x], {**params, "direct": direct}, y)
    for kind, x, params, y in TRANSFORMS
    for direct in (False, True)
]


@pytest.mark.parametrize("kind, frames, params, expected", CASES, ids=[case[0] for case in CASES])
def test_block_matches_numpy_on_both_engines(kind, frames, params, expected):
    y = run(kind, *frames, **params)
    assert y.shape == np.shape(expected)
    assert_allclose(y, expected, atol=1e-13)
    assert_array_equal(y, run(kind, *frames, engine="reference", **params))


@pytest.mark.parametrize(
    "kind, frames, params, message",
    [
        ("sum", [V[:, 0]], {}, "its input is a scalar"),
        ("dot", [V[:, 0], V[:, 0]], {}, "its input is a scalar"),
        ("unframe", [V[:, 0]], {}, "its input is a scalar"),
        ("window", [V[:, 0]], {}, "Feed it frames"),
        ("window", [V], {"window": "haming"}, "Did you mean 'hamming'"),
        ("window", [V[:, :2]], {"unit_sum": True}, "adds up to 0"),
        ("element", [V], {"index": 6}, "index 6 is outside a frame of 6"),
        ("permute", [V], {"order": [0, 6]}, "index 6 is outside"),
        ("permute", [V], {"order": [0.5]}, "whole numbers"),
        ("slice", [V], {"start": 4, "stop": 2}, "takes none"),
        ("slice", [V], {"stride": 0}, "takes none"),
        ("split", [V], {"parts": 4}, "4 equal parts"),
        ("reshape", [V], {"shape": [4, 2]}, "cannot become"),
        ("matmul", [M, M], {}, "as many columns"),
        ("fft", [V], {"axis": 1}, "has no axis 1"),
        ("fft", [Z], {"one_sided": True}, "no one-sided spectrum"),
        ("dct", [M], {"axis": [1, -1]}, "twice"),
        ("dft", [V], {"size": 10**6}, "direct: false"),
    ],
)
def test_mistakes_are_named(kind, frames, params, message):
    with pytest.raises(fd.FlowError, match=message):
        run(kind, *frames, **params)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("size, hop, pad", [(4, 4, 0), (5, 2, 3), (3, 7, 0)])
def test_frames_cross_chunk_ends(engine, size, hop, pad):
    g, x = fd.Graph(), np.arange(1.0, 41)
    g.output("y", g.add("frame", g.input(), size=size, hop=hop, pad=pad))
    expected = sliding_window_view(np.r_[np.zeros(pad), x], size)[::hop]
    assert_array_equal(in_chunks(g, x, engine=engine), expected)


@pytest.mark.parametrize("engine", ENGINES)
def test_tapped_delay_starts_from_its_initial_values(engine):
    g, x = fd.Graph(), np.arange(1.0, 41)
    g.output("y", g.add("tapped_delay", g.input(), taps=3, first=1, initial=[0, -1, -2]))
    assert_array_equal(in_chunks(g, x, engine=engine), x[:, None] - [1, 2, 3])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("size, hop", [(4, 4), (6, 2), (5, 3), (2, 3)])
def test_overlap_add(engine, size, hop):
    g, frames = fd.Graph(), RNG.standard_normal((24, size))
    g.output("y", g.add("overlap_add", g.input(shape=size), hop=hop))
    expected = np.zeros(24 * hop + size)
    for m, frame in enumerate(frames):
        expected[m * hop : m * hop + size] += frame
    assert_array_equal(in_chunks(g, frames, engine=engine), expected[: 24 * hop])


@pytest.mark.parametrize("size", [16, 15])
def test_short_time_transform_and_back_is_the_identity_in_any_chunks(size):
    g, x, hop = fd.Graph(), RNG.standard_normal(400), 8 if size == 16 else 5
    frames = g.add("frame", g.input(), size=size, hop=hop)
    bins = g.add("fft", g.add("window", frames, periodic=True), one_sided=True)
    g.output("y", g.add("overlap_add", g.add("ifft", bins, one_sided=True, size=size), hop=hop))
    y = fd.simulate(g, x)["y"]
    assert_allclose(y[size:], x[size : len(y)] * size / (2 * hop), atol=1e-13)
    assert_array_equal(in_chunks(g, x, [3, 17, 30, 31, 200]), y)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_delay_line_in_a_loop_is_an_all_pole_filter(engine):
    g, x, a = fd.Graph(), RNG.standard_normal(40), [0.5, -0.3, 0.1]
    line = g.add("tapped_delay", "y", taps=3, first=1)
    g.output("y", g.add("add", g.input(), g.add("dot", line, g.add("constant", value=a)), name="y"))
    expected = signal.lfilter([1], np.r_[1, np.negative(a)], x)
    assert_allclose(in_chunks(g, x, engine=engine), expected, atol=1e-13)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_state_vector_goes_round_a_loop(engine):
    g, x = fd.Graph(), RNG.standard_normal(40)
    a, b = [[0.5, 0.2], [-0.4, 0.7]], [1.0, -2.0]
    state = g.add("delay", "next", initial=[[1, 0]])
    g.add("add", g.add("matmul", g.add("constant", value=a), state), g.input() * b, name="next")
    g.output("y", state)
    *_, expected = signal.dlsim((a, np.c_[b], np.eye(2), np.zeros((2, 1)), 1), x, x0=[1, 0])
    assert_allclose(in_chunks(g, x, engine=engine), expected, atol=1e-13)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("transformed", [False, True])
def test_a_loop_may_pass_through_frames(engine, transformed):
    g, x = fd.Graph(), RNG.standard_normal(40)
    frames = g.add("frame", "y", size=4)
    frames = g.add("ihartley", g.add("hartley", frames)) if transformed else frames
    back = g.add("unframe", frames).delay(4)
    g.output("y", g.add("add", g.input(), 0.5 * back, name="y"))
    expected = signal.lfilter([1], [1, 0, 0, 0, -0.5], x)
    assert_allclose(in_chunks(g, x, engine=engine), expected, atol=1e-13)


def test_moving_and_adding_keep_fixed_point_exact():
    g = fd.Graph()
    words = g.add("quantize", g.input(shape=3), format="Q15")
    g.output("y", g.add("mean", g.add("pad", words, after=1)))
    assert fd.simulate(g, np.array([[1, 2, 4]]), raw=True)["y"].tolist() == [7]
