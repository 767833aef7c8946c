"""Formulas give the samples of their mathematics, and the blocks of hand wiring."""

from collections import Counter

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.files.graph_reader import loads
from flowdsp.files.graph_writer import dumps


def late(x, k):
    return np.concatenate([np.zeros((k, *x.shape[1:])), x[:-k]])


def kinds(graph):
    return Counter(spec.type for spec in fd.flatten(graph).blocks.values())


def test_a_difference_equation_is_direct_form_one(x):
    graph = fd.equations("y = 0.2*x + 0.4*x[n-1] + 0.1*x(n-2) + a*y[n-1] - 0.3*y(n - 2)", a=0.5)
    expected = signal.lfilter([0.2, 0.4, 0.1], [1, -0.5, 0.3], x)
    np.testing.assert_allclose(fd.simulate(graph, x)["y"], expected, atol=1e-14)
    assert kinds(graph) == {"gain": 5, "delay": 4, "add": 1}
    np.testing.assert_allclose(fd.transfer_function(graph)[1], [1, -0.5, 0.3])


def test_all_formulas_share_one_delay_line_for_each_signal(x):
    graph = fd.equations("a = x[n-100] + x[n-3]; old = x[n-1]; y = a + old + x[n-3] + x[n-D]", D=40)
    lengths = [
        s.params.get("length", 1) for s in fd.flatten(graph).blocks.values() if s.type == "delay"
    ]
    assert sorted(lengths) == [1, 1, 1, 37, 60]
    result = fd.simulate(graph, x, probe=["old", "a"])
    np.testing.assert_array_equal(result["old"], late(x, 1))
    np.testing.assert_array_equal(result["a"], late(x, 100) + late(x, 3))


def test_fs_in_a_delay_is_the_rate_of_its_signal(x):
    text = "slow = downsample(x, factor=2); y = slow[n - round(0.01*fs)] + slow[n-7]"
    result = fd.simulate(fd.equations(text, fs=1000), x)
    np.testing.assert_array_equal(result["y"], late(x[::2], 5) + late(x[::2], 7))
    one_rate = fd.equations("y = x[n - round(0.01*fs)] + x[n - round(0.03*fs)]", fs=1000)
    lengths = [
        s.params["length"] for s in fd.flatten(one_rate).blocks.values() if s.type == "delay"
    ]
    assert lengths == [10, 20]


N = np.arange(200)
MEANINGS = {
    "x / 3": lambda x: x / 3,
    "0.7 * x / 3": lambda x: 0.7 * x / 3,
    "x / 4 - -x": lambda x: x / 4 + x,
    "1 - x - (x - 0.3)": lambda x: 1 - x - (x - 0.3),
    "-x^2": lambda x: -(x * x),
    "2 / (x + 3)": lambda x: 2 / (x + 3),
    "x % 0.25 + x // 0.5": lambda x: x % 0.25 + np.floor(x / 0.5),
    "x if 0 < x <= 0.5 else -1": lambda x: np.where((x > 0) & (x <= 0.5), x, -1),
    "(x > 0 and not x > 0.5) or x < -0.9": lambda x: ((x > 0) & (x <= 0.5)) | (x < -0.9),
    "x if fs > 5 else x[n-1]": lambda x: x,
    "max(x, 0, x[n-1]) + min(0.5, x)": lambda x: (
        np.maximum(np.maximum(x, 0), late(x, 1)) + np.minimum(x, 0.5)
    ),
    "clip(x, -0.2, 0.3) + clip(x, -abs(x)/2, 1)": lambda x: (
        np.clip(x, -0.2, 0.3) + np.clip(x, -abs(x) / 2, 1)
    ),
    "x * n + t": lambda x: x * N + N / 30,
    "(x * x + 1)[n-2]": lambda x: late(x * x + 1, 2),
    "[x, 2*x, 1][1] + sum([x, x[n-1]])": lambda x: 2 * x + (x + late(x, 1)),
    "max([x, -x])": abs,
    "x * [3, 5, 7][n % 3] + [1, 2][n-1]": lambda x: (
        x * np.array([3, 5, 7])[N % 3] + np.pad([1, 2], (1, 197))
    ),
    "int(10 * x) + round(x) + sign(x)": lambda x: np.trunc(10 * x) + np.round(x) + np.sign(x),
    "(x + 2j).imag * conj(1j * x).imag": lambda x: -2 * x,
    "(floor(100 * abs(x)) >> 2) & 5": lambda x: (np.floor(100 * abs(x)).astype(int) >> 2) & 5,
    "radians(x) + degrees(x)": lambda x: np.radians(x) + np.degrees(x),
    "delay(x, length=2, initial=[5, 6])": lambda x: np.concatenate([[6, 5], x[:-2]]),
    "divide(by=x + 2, x=1)": lambda x: 1 / (x + 2),
    "0.5·x − x[n−1]": lambda x: 0.5 * x - late(x, 1),
}


@pytest.mark.parametrize("text", MEANINGS)
def test_meanings_bit_for_bit(text, x):
    graph = fd.equations(f"y = {text}", fs=30)
    result = fd.simulate(graph, x, engine="reference")["y"]
    np.testing.assert_array_equal(result, MEANINGS[text](x))


FUNCTIONS = {
    "10^(x/20) + pow(2, x) + e^x": lambda x: 10 ** (x / 20) + 2**x + np.exp(x),
    "asinh(x) + acosh(2 + x) + atanh(x)": lambda x: (
        np.arcsinh(x) + np.arccosh(2 + x) + np.arctanh(x)
    ),
    "sinc(x * (n > 3)) + expm1(x) + log1p(x)": lambda x: (
        np.sinc(x * (N > 3)) + np.expm1(x) + np.log1p(x)
    ),
    "ln(x + 2) + log(x + 2, 3) + db(x)": lambda x: (
        np.log(x + 2) * (1 + 1 / np.log(3)) + 20 * np.log10(abs(x))
    ),
    "x + sin(2*pi*3*t) - sine(frequency=3)": lambda x: x,
}


@pytest.mark.parametrize("text", FUNCTIONS)
def test_functions(text, x):
    result = fd.simulate(fd.equations(f"y = {text}", fs=30), x)["y"]
    np.testing.assert_allclose(result, FUNCTIONS[text](x), atol=1e-12)


def test_calls_take_words_and_further_outputs(x):
    text = "low = iir(x, band=lowpass, order=4, cutoff=1000); y = lms(x, low, taps=4, mu=0.1).e"
    result = fd.simulate(fd.equations(text, fs=8000), x, probe="low")
    expected = signal.sosfilt(signal.butter(4, 1000, fs=8000, output="sos"), x)
    np.testing.assert_allclose(result["low"], expected, atol=1e-12)
    by_hand = fd.Graph()
    by_hand.output(
        "y", by_hand.add("lms", by_hand.input("x"), by_hand.input("d"), taps=4, mu=0.1)["e"]
    )
    np.testing.assert_array_equal(
        result["y"], fd.simulate(by_hand, {"x": x, "d": result["low"]})["y"]
    )


EVERYWHERE = """
    params: {level: 0.25, lambda: 2}
    inputs:
      x: {default: sine(frequency=0.1)}
    outputs: {y: a - b, minus: -x, one: 1, pair: [a, same], fed: x + 0.5*fed(n-1), q: q}
    blocks:
      a: {type: add, in: [x, 0.5, -level, -2 * x]}
      b: {type: multiply, in: [lambda, twice(x).y]}
      same: b
      q: {formula: a + b, format: Q15, label: sum}
    graphs:
      twice: {inputs: [x], outputs: {y: 2 * x}}
"""


def test_formulas_stand_wherever_a_signal_does(load, x):
    graph = load(EVERYWHERE)
    result = fd.simulate(graph, x, probe="same")
    a = x + 0.5 - 0.25 - 2 * x
    np.testing.assert_array_equal(result["y"], a - 4 * x)
    np.testing.assert_array_equal(result["minus"], -x)
    np.testing.assert_array_equal(result["one"], np.ones(200))
    np.testing.assert_array_equal(result["pair"], np.stack([a, 4 * x], axis=1))
    np.testing.assert_array_equal(result["same"], 4 * x)
    np.testing.assert_allclose(result["fed"], signal.lfilter([1], [1, -0.5], x), atol=1e-14)
    np.testing.assert_allclose(result["q"], np.clip(a + 4 * x, -1, 1), atol=2**-15)
    assert result.counts["q"]["overflows"] == np.sum(abs(a + 4 * x) > 1)
    tone = fd.simulate(graph, samples=10)["minus"]
    np.testing.assert_allclose(tone, -np.sin(0.2 * np.pi * np.arange(10)), atol=1e-12)


def test_saving_and_networkx_keep_the_formulas(load, x):
    graph = load(EVERYWHERE)
    text = dumps(graph)
    assert "x + 0.5*fed(n-1)" in text and "formula: a + b" in text
    expected = fd.simulate(graph, x)
    for twin in (loads(text), fd.Graph.from_networkx(graph.to_networkx())):
        assert dumps(twin) == text
        for name, samples in fd.simulate(twin, x).items():
            np.testing.assert_array_equal(samples, expected[name])
    flat = loads(dumps(fd.flatten(graph)))
    np.testing.assert_array_equal(fd.simulate(flat, x)["fed"], expected["fed"])


def test_names_that_look_like_formulas_stay_signals(load, x):
    graph = load("""
        params: {g: 3}
        inputs: [x]
        outputs: {y: a - b, z: g}
        blocks:
          a - b: {type: gain, value: 2, in: x}
          g: {type: gain, value: g, in: a - b}
    """)
    np.testing.assert_array_equal(fd.simulate(graph, x)["z"], 3 * (2 * x))


def test_a_graph_may_define_n_t_and_e(load, x):
    graph = load("""
        params: {t: 3}
        inputs: [x]
        outputs: [y]
        blocks:
          n: 2 * x
          e: x - n
          y: t * e + n[n-1]
    """)
    np.testing.assert_array_equal(fd.simulate(graph, x)["y"], 3 * (x - 2 * x) + late(2 * x, 1))


def test_equations_find_their_inputs_params_and_output():
    graph = fd.equations(
        """
        k = 2 * g        # a constant
        s[n] = s[n-1] + e[n]
        u(n) = k * e + s
               - d
        """,
        g=1.5,
        fs=100,
    )
    assert (graph.inputs, graph.outputs, graph.fs) == (["e", "d"], {"u": "u"}, 100)
    result = fd.simulate(graph, {"e": [1, 1, 0], "d": [0, 0, 5]})
    assert result["u"].tolist() == [4, 5, -3]
    stereo = fd.equations("y = x[0] - x[n-1][1]")
    assert fd.simulate(stereo, [[1, 2], [3, 4]])["y"].tolist() == [1, 1]


def test_set_changes_a_param_of_a_running_formula():
    simulator = fd.Simulator(fd.equations("y = x / d + a * y[n-1]", a=0.5, d=2))
    assert simulator.process([2.0, 0.0])["y"].tolist() == [1, 0.5]
    simulator.set(a=2, d=3)
    assert simulator.process([0.0, 3.0])["y"].tolist() == [1, 3]


def test_a_formula_quantizes_to_integers(x, tmp_path):
    graph = fd.equations("y = (x + x[n-1] + x[n-2]) / 3 + 0.5 * y[n-1]")
    fixed = fd.quantize(graph, bits=16)
    expected = signal.lfilter(np.ones(3) / 3, [1, -0.5], x)
    np.testing.assert_allclose(fd.simulate(fixed, x)["y"], expected, atol=5e-4)
    fd.export_c(fixed, tmp_path)
    assert "double" not in next(tmp_path.glob("*.c")).read_text()


def test_a_long_sum_is_no_deep_one(x):
    text = " + ".join(f"x[n-{k}]" for k in range(300))
    result = fd.simulate(fd.equations("y = " + text), x)["y"]
    np.testing.assert_allclose(result, np.cumsum(x), atol=1e-12)


def test_a_users_block_may_keep_the_name_of_a_newer_built_in(monkeypatch):
    from flowdsp.model import registry

    monkeypatch.setitem(registry.TYPES, "time", registry.TYPES["time"])
    with pytest.warns(fd.FlowWarning, match="hides the built-in"):
        fd.block(name="time")(lambda x: 3 * x)
    assert fd.simulate(fd.equations("y = time(x) + t"), [1.0, 1.0])["y"].tolist() == [3, 4]


SIGNAL_OPERATIONS = [
    lambda x: np.tanh(x) + 10**x + x % 1 + x // 0.3 + 2 % (x + 2),
    lambda x: (x * 1j + 1).real + (x * 1j).conjugate().imag + abs(x) ** x,
    lambda x: np.where(x == x * (x > 0), np.maximum(x, 0.5), np.clip(x, -0.5, 0)),
    lambda x: (x * np.array([1.0, 2, 3]))[1] + np.sum((np.array([1.0, 2, 3]) * x)[1:]),
    lambda x: ((x > 0) & (x < 0.5) | (x < -0.9) ^ 1) << 2,
    lambda x: fd.ops.where(x != 0, fd.ops.round(x * 4), fd.ops.atan2(x, 2)) + np.arcsin(+x),
    lambda x: (x * np.arange(6.0)).reshape(2, 3).transpose()[2, 1] - np.float64(2) * x,
]


@pytest.mark.parametrize("function", SIGNAL_OPERATIONS)
def test_a_signal_takes_what_a_value_takes(function, x):
    wired, boxed = fd.Graph(), fd.Graph()
    wired.output("y", function(wired.input("x")))
    boxed.output("y", boxed.add(fd.block(name="operations")(function), boxed.input("x")))
    np.testing.assert_array_equal(fd.simulate(wired, x)["y"], fd.simulate(boxed, x)["y"])


def test_signals_can_still_be_kept_in_lists_and_dictionaries():
    graph = fd.Graph()
    a, b = graph.input("a"), graph.input("b")
    assert b in [a, b] and a not in [b, 0, None] and {a: 1, b: 2}[b] == 2
    assert not graph.blocks


def test_a_mask_is_not_taken_for_indices():
    with pytest.raises(fd.FlowError, match="mask"):
        fd.Graph().input("x", shape=[2])[[True, False]]
