"""Every operation of an equation, in both engines, against NumPy or Python's own integers."""

import operator

import numpy as np
import pytest
from random_graphs import same_bits

import flowdsp as fd
from flowdsp import ops

RNG = np.random.default_rng(3)
EDGES = [0.0, -0.0, 0.5, -0.5, 1.5, -2.5, 0.49999999999999994, 1e-310, 3e15 + 0.5, -1e300]
A = np.array([*EDGES, *RNG.uniform(-3, 3, 27)])
B = RNG.permutation(A)


def run(equation, a, b, formats=(None, None), **options):
    graph = fd.Graph()
    inputs = [graph.input(name) for name in "ab"]
    inputs = [
        graph.add("quantize", x, format=f) if f else x for x, f in zip(inputs, formats, strict=True)
    ]
    graph.output("y", graph.add(fd.block(name="equation")(equation), inputs))
    compiled, reference = (
        fd.simulate(graph, {"a": a, "b": b}, engine=engine, nonfinite="ignore", **options)["y"]
        for engine in ("llvm", "reference")
    )
    known = ~np.isnan(reference)
    assert same_bits(compiled[known], reference[known]) and np.isnan(compiled[~known]).all()
    return compiled


REAL = {
    **{
        name: getattr(np, name) for name in "sin cos tan sinh cosh tanh exp expm1 log log1p".split()
    },
    **{name: getattr(np, name) for name in "log2 log10 sqrt floor ceil sign abs".split()},
    **{name: getattr(np, name) for name in ("arcsin", "arccos", "arctan")},
}
BINARY = [np.add, np.subtract, np.multiply, np.divide, np.hypot, np.arctan2, np.power, np.remainder]
BINARY += [np.minimum, np.maximum, np.less, np.less_equal, np.greater, np.equal, np.not_equal]


@pytest.mark.parametrize("name", REAL)
def test_functions_of_one_real(name):
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(run(lambda a, b: REAL[name](a), A, B), REAL[name](A), rtol=1e-15)


@pytest.mark.parametrize("function", BINARY, ids=lambda f: f.__name__)
def test_functions_of_two_reals(function):
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(
            run(lambda a, b: function(a, b), A, B), function(A, B), rtol=1e-15
        )


def test_rounding_rules():
    x = np.array([-2.5, -1.5, -0.5, -0.4, 0.49999999999999994, 0.5, 1.5, 2.5])
    for rule, wanted in {
        "nearest": [-3, -2, -1, 0, 0, 1, 2, 3],
        "half_even": [-2, -2, 0, 0, 0, 0, 2, 2],
        "half_up": [-2, -1, 0, 0, 0, 1, 2, 3],
        "toward_zero": [-2, -1, 0, 0, 0, 0, 1, 2],
    }.items():
        assert run(lambda a, b, *, rule=rule: ops.round(a, rule), x, x).tolist() == wanted


@pytest.mark.parametrize(
    "function",
    [
        *(operator.add, operator.sub, operator.mul, operator.truediv, operator.pow),
        *(lambda a, b: np.exp(a) + np.log(b), lambda a, b: np.sqrt(a) * np.conjugate(b)),
        *(lambda a, b: np.sin(a) - np.cos(b), lambda a, b: abs(a) + 1j * np.angle(b)),
    ],
)
def test_complex_arithmetic(function):
    a, b = RNG.standard_normal((2, 20)) + 1j * RNG.standard_normal((2, 20))
    np.testing.assert_allclose(run(lambda a, b: function(a, b), a, b), function(a, b), rtol=1e-13)


INTEGER = {
    "sum": lambda a, b: a + b - (a ^ b),
    "product": lambda a, b: a * b * a,
    "bits": lambda a, b: (a & b) + (a | ~b),
    "quotient": lambda a, b: a * b // (b | 1) + a // (b | 1),
    "remainder": lambda a, b: a * a % (b | 1) - a % 7,
    "shifts": lambda a, b: (a << (b & 31)) + (a >> (b & 63)) + (a << 40 >> 3),
    "order": lambda a, b: (a * a > b * b) + abs(a) - (-b),
}


@pytest.mark.parametrize("bits", [8, 32, 64])
@pytest.mark.parametrize("name", INTEGER)
def test_integer_arithmetic_is_exact_at_any_width(name, bits):
    low, high = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
    a = np.array([low, low, high, -1, 0, *RNG.integers(low, high, 20)])
    b = np.array([-1, low, high, low, 0, *RNG.integers(low, high, 20)])
    function, word = INTEGER[name], f"int{bits}"
    exact = [function(p, q) for p, q in zip(a.tolist(), b.tolist(), strict=True)]
    wrap = {"bits": 64, "overflow": "wrap"}
    got = run(lambda a, b: ops.quantize(function(a, b), wrap), a, b, (word, word), raw=True)
    assert got.tolist() == [(n + 2**63) % 2**64 - 2**63 for n in exact]
    got = run(lambda a, b: ops.floating(function(a, b)), a, b, (word, word), raw=True)
    assert got.tolist() == [float(n) for n in exact]


def test_integer_division_by_zero_gives_zero():
    assert run(lambda a, b: a // b + a % b, [5, -5], [0, 0], ("int8", "int8")).tolist() == [0, 0]


def test_float32_stays_float32_until_a_double_joins():
    a, b = RNG.standard_normal((2, 15), np.float32)
    single = ("float32", "float32")
    assert same_bits(run(lambda a, b: a * b + a, a, b, single), (a * b + a).astype(float))
    assert same_bits(run(lambda a, b: a * 0.1 + b, a, b, single), a.astype(float) * 0.1 + b)


FRAMES = {
    "slices": lambda m, v: m[::-1, 1::2] * v[-2::-2],
    "transpose": lambda m, v: m.transpose()[:, 1] - v,
    "reshape": lambda m, v: m.transpose().reshape(-1)[3:9].reshape(2, 3),
    "outer": lambda m, v: m[:, 0, None] * v[None],
    "rows": lambda m, v: m[[2, 0, 0]] + v,
    "sums": lambda m, v: np.sum(m * v, axis=1)[:, None] + np.sum(m, axis=0) + np.sum(m),
}


@pytest.mark.parametrize("channels", [(), (2,)])
@pytest.mark.parametrize("columns", [4, 150])
@pytest.mark.parametrize("name", FRAMES)
def test_frames_index_and_broadcast_as_in_numpy(name, columns, channels):
    m, v = (RNG.standard_normal((4, *shape, *channels)) for shape in ((3, columns), (columns,)))
    graph = fd.Graph()
    inputs = graph.input("m", shape=[3, columns]), graph.input("v", shape=columns)
    graph.output("y", graph.add(fd.block(name="on_frames")(FRAMES[name]), inputs))
    y, reference = (
        fd.simulate(graph, {"m": m, "v": v}, engine=e)["y"] for e in ("llvm", "reference")
    )
    assert same_bits(y, reference)
    y, m, v = (x[..., -1] if channels else x for x in (y, m, v))
    np.testing.assert_allclose(y, list(map(FRAMES[name], m, v)), atol=1e-12)


@pytest.mark.parametrize("engine", ["llvm", "reference"])
def test_a_host_block_runs_in_a_loop_and_its_errors_are_named(engine):
    @fd.block
    def rotate(x, *, size=3):
        return ops.host(lambda frames: np.roll(frames, 1, axis=1), x, shape=(size,))

    def graph(size):
        graph = fd.Graph()
        y = graph.feedback()
        y.define(graph.add("rotate", y.delay(initial=[[1, 2, 3]]), size=size, name="turn"))
        graph.output("y", y)
        return graph

    y = fd.simulate(graph(3), samples=3, engine=engine)["y"]
    assert y.tolist() == [[3, 1, 2], [2, 3, 1], [1, 2, 3]]
    with pytest.raises(fd.FlowError, match="block 'turn'.*must give a frame of 1"):
        fd.simulate(graph(1), samples=3, engine=engine)


@pytest.mark.parametrize("name", ["eq", "ne", "lt", "le", "gt", "ge"])
def test_only_not_equal_is_true_of_nan(name):
    a, b = np.array([np.nan, 1, np.nan] * 7), np.array([1, np.nan, np.nan] * 7)
    compare = getattr(operator, name)
    assert (run(lambda a, b: compare(a, b), a, b) == (name == "ne")).all()


def test_nan_is_a_true_condition_as_in_numpy():
    a, b = np.array([np.nan, 0.0, -0.0, 2.0] * 5), np.arange(1.0, 21)
    assert run(lambda a, b: ops.where(a, b, -b), a, b).tolist() == np.where(a, b, -b).tolist()
