"""A mistake in a formula is reported at its place."""

import pytest

import flowdsp as fd

# The block's text, the message, and the part of the formula that is marked.
MISTAKES = [
    ("x + gian * x", "unknown name 'gian'. Did you mean 'gain'", "gian"),
    ("2^x + gainx", r"write gain \* x", "gainx"),
    ("exp(j * x)", "written 1j", "j"),
    ("x + 0.5x[n-1]", r"A \* or a comma is missing after '0.5'", "0.5x"),
    ("x + gain x", r"A \* or a comma is missing after 'gain'", "gain x"),
    ("2(x + 1)", r"put a \* after '2'", "2"),
    ("x^2 + (x + 1)(x - 1)", r"put a \* after", "x + 1"),
    ("x + depth(x + 1)", r"put a \* after 'depth'", "depth"),
    ("x(2)", "is a signal, not a function", "x"),
    ("tahn(x)", "unknown function 'tahn'. Did you mean", "tahn"),
    ("x + 0.5 * y[n]", "no delay: 'y' needs its own present sample", "y"),
    ("x - tanh(y)", "this loop has no delay: y -> y", None),
    ("x^2 + x[n+1]", "future sample", "x[n+1]"),
    ("x[n - 1.5]", "must be a whole number.*round", "x[n - 1.5]"),
    ("x[n - x]", "variable_delay", "x"),
    ("x[2*n]", "downsample", "2*n"),
    (
        "1 + (x * [1, 2] + x * [1, 2, 3]) * 2",
        "a frame of 2 and a frame of 3",
        "x * [1, 2] + x * [1, 2, 3]",
    ),
    ("1 + (x * [1, 2])[2]", "index 2 is outside", "(x * [1, 2])[2]"),
    ("x + both", "both a signal and a param", "both"),
    ("x / (gain - 2)", "divides by zero", "x / (gain - 2)"),
    ("1 + iir(x, band='low', ordr=2)", "no parameter 'ordr'", "iir(x, band='low', ordr=2)"),
    ("1 + delay(x, length=x)", "cannot change with time", "x"),
    ("x + downsample(x, factor=2)", r"two rates meet.*'downsample\(x, factor=2\)'", None),
    ("gcd(x, 2)", "not a signal", "gcd(x, 2)"),
    ("x + {1}", "cannot work out", None),
    ("delay(x, 2)", "by keyword.*It has: length", "2"),
    ("x * sine(440)", "by keyword.*It has: frequency", "440"),
    ("one_pole(x, 1 - gain)", "by keyword.*It has: pole", "1 - gain"),
    ("np.tanh(x)", r"name alone, as in tanh\(x\)", "np.tanh"),
    ("x * z^-1", r"write x\[n-1\]", "z"),
    ("sum(x[n-k] for k in range(3))", "with its key 'for'", "for k in"),
    ("x > 0 && x < 1", "the words and, or and not", "&&"),
    ("x .* x", "Leave out the dot", ".*"),
    ("x > 0 ? 1 : 0", "a if condition else b", "? 1 :"),
    ("1 + |x|", r"abs\(x\)", "|x|"),
    ("1 + x\u00b2", r"power as x\^2", "\u00b2"),
    ("x + y_{n-1}", "square brackets", "_{n-1}"),
    ("x + 0,5*x[n-1]", "decimal comma", "0,5"),
    ("sum(x[n-3:n])", "tapped_delay", "n-3:n"),
    ("x @ x", "cannot hold", "x @ x"),
    ("y = x + 1", "only the right side", "="),
    ("-" * 150 + "x", "nested more than 100 deep", None),
    ("y", "no delay", "y"),
]


@pytest.mark.parametrize("text, message, marked", MISTAKES, ids=[m[0][:24] for m in MISTAKES])
def test_mistakes_point_into_the_formula(load, text, message, marked):
    file = f"""\
        params: {{gain: 2, depth: 1, both: 1}}
        inputs: [x, both]
        outputs: [y]
        blocks:
          y: "{text}"
    """
    with pytest.raises(fd.FlowError, match=message) as caught:
        fd.Simulator(load(file))
    error = caught.value
    assert (error.block, error.origin) == ("y", "graph:5") and error.fix
    assert ":" not in error.problem.replace(": ", "")  # no invented name shows
    if marked:
        *_, formula, marks = str(error).splitlines()
        assert formula[marks.index("^") : len(marks)] == marked


@pytest.mark.parametrize(
    "entry, message",
    [
        ("{type: gain, for: {a: [1, 2], b: [1]}, value: a, in: x}", "'a' has 2 and 'b' has 1"),
        ("{type: gain, for: {a: 4}, value: a, in: x}", r"write range\(4\)"),
        ("{type: gain, for: [1, 2], value: 1, in: x}", "'for' cannot be"),
        ("{type: gain, chain: true, value: 1, in: x}", "'chain' needs a 'for'"),
        ("{type: gain, for: {a: range(10^6)}, value: a, in: x}", "more than 200000 blocks"),
        ("{type: sine, for: {f: [1]}, frequency: f, chain: true}", None),
        ("{formula: x, for: {x: [1]}}", "both a signal and a variable"),
        ("{formula: 'y[2] + x', for: {k: [1, 2]}}", "there is no copy 2"),
        ("{formula: x, for: {k: [1]}, chain: u}", "no input 'u' to chain"),
        ("{type: abs, for: {k: [1]}, chain: x, in: x}", "Only a formula names"),
        ("{formula: x, in: x}", "unknown key 'in'"),
    ],
)
def test_mistakes_in_for(load, entry, message):
    text = f"inputs: [x]\noutputs: [y]\nblocks:\n  y: {entry}"
    if message is None:
        text, message = text.replace("[1]", "[0.1, 0.2]"), "no first input to chain"
    with pytest.raises(fd.FlowError, match=message) as caught:
        fd.Simulator(load(text))
    assert (caught.value.block, caught.value.origin) == ("y", "graph:4")


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "no equation"),
        ("x + 1", "not an equation"),
        ("y[n+1] = x", "not the present sample"),
        ("y[n+2] = x", "Take 2 from every index"),
        ("v[k] = x[k]", r"called n: write v\[n\]"),
        ("H(z) = 1 + 1/z", "the difference equation"),
        ("y = x + y[n-1]; y[-1] = 1", r"delay\(y, initial=1\)"),
        ("y = x * exp(j*n)", "written 1j"),
        ("y = \u03c0 * x", "Write pi"),
        ("y = 1/2x", "is missing after '2'"),
        ("y = x * e^-2t", "is missing after '2'"),
        ("y = x; y = 2*x", "defined twice"),
        ("a = x; y = a", "both a signal and a param"),
        ("y[n] = x[n] + y[n]", "no delay"),
        ("y = x(n+2)", "future sample"),
        ("b = c; c = b", "defined as itself"),
    ],
)
def test_mistakes_in_equations_show_at_once(text, message):
    with pytest.raises(fd.FlowError, match=message) as caught:
        fd.equations(text, a=1)
    assert caught.value.origin.startswith(__file__)


def test_an_unknown_probe_is_offered_no_invented_name():
    graph = fd.equations("y = 2 * one_pole(x)")
    with pytest.raises(fd.FlowError, match="unknown signal") as caught:
        fd.simulate(graph, [1.0], probe=["nothing"])
    assert "y:" not in str(caught.value)
