"""Names and forms that could be read in two ways get the right reading, or an error."""

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.files.graph_reader import loads
from flowdsp.files.graph_writer import dumps

X = np.array([1.0, 2, 3, 4])
FRAMES = np.arange(12.0).reshape(4, 3)
#: Its output y is x, and its output e is 10 x.
PAIR = "graphs: {pair: {inputs: [x], outputs: {y: x, e: 10*x}}}"


def graph(*blocks, top="inputs: [x]"):
    return loads("\n".join([top, "outputs: [y]", "blocks:", *("  " + each for each in blocks)]))


def run(g, x=X, **options):
    return fd.simulate(g, x, engine="reference", **options)["y"].tolist()


@pytest.mark.parametrize(
    "blocks",
    [
        ["y: x[n]"],
        ["y: (2 * x)[n - 1]"],
        ["bank: {formula: 'k * x[0]', for: {k: range(n)}}", "y: bank[n-1]"],
    ],
)
def test_a_frame_indexed_by_a_param_called_n_is_refused(blocks):
    g = graph(*blocks, top="params: {n: 2}\ninputs: {x: {shape: [3]}}")
    with pytest.raises(fd.FlowError, match="may mean an element or a time"):
        run(g, FRAMES)
    outer = fd.Graph()
    outer.output("y", outer.add(g, outer.input("x", shape=[3])))
    with pytest.raises(fd.FlowError, match="may mean an element or a time"):
        run(outer, FRAMES)


def test_beside_a_param_called_n_scalars_and_round_brackets_are_delayed():
    g = graph("y: x(n-1)[1] + n * x[0][n-2]", top="params: {n: 2}\ninputs: {x: {shape: [3]}}")
    assert run(g, FRAMES) == [0, 1, 4, 13]


def test_a_for_runs_over_a_signal_called_e_and_over_copies():
    g = graph(
        "e: 3 * x",
        "bank: {formula: k * x, for: {k: [5, 7]}}",
        "y: {formula: s + x, for: {s: [e, bank1]}}",
    )
    assert run(g, [1.0]) == [[4, 8]]


def test_a_variable_that_names_signals_cannot_have_the_name_of_one():
    g = graph("a: 2 * x", "y: {type: abs, in: x, for: {x: [a]}}")
    with pytest.raises(fd.FlowError, match="both a signal and a variable"):
        run(g)


@pytest.mark.parametrize("first", ["-x", "-(1 * x)"])
@pytest.mark.parametrize(("copies", "expected"), [(0, 1), (1, 9), (2, 1), (3, 9)])
def test_every_adder_of_a_chain_subtracts(first, copies, expected):
    g = graph(f"y: {{type: add, in: [{first}, 10], for: {{k: range({copies})}}, chain: true}}")
    assert run(g, [1.0]) == [expected]


@pytest.mark.parametrize("copies", [0, 1, 3])
def test_a_chain_of_formulas_may_start_at_a_further_output(copies):
    chain = f"y: {{formula: p.e + 1, for: {{k: range({copies})}}, chain: true}}"
    assert run(graph("p: pair(x)", chain, top=f"inputs: [x]\n{PAIR}"), [1.0]) == [10 + copies]


def test_counting_copies_leaves_their_outputs_usable():
    blocks = ["bank: {formula: pair(k * x), for: {k: [1, 3]}}", "y: bank.e / len(bank)"]
    assert run(graph(*blocks, top=f"inputs: [x]\n{PAIR}"), [1.0]) == [[5, 15]]


@pytest.mark.parametrize("source", ["impulse(rate=4)", "{type: impulse, rate: 4}"])
def test_a_delay_in_seconds_follows_the_rate_of_a_source(source):
    g = graph(f"s: {source}", "y: s[n-1] + 10 * s[n - fs/2]", top="fs: 8")
    assert run(g, None, samples=12) == [0, 1, 10, 0, 0, 0]


def test_a_delay_need_be_whole_only_at_the_rate_of_its_signal():
    g = graph("s: upsample(x, factor=2)", "y: s[n - fs/16]", top="fs: 8\ninputs: [x]")
    assert run(g, [1.0, 2.0]) == [0, 1, 0, 2]


def test_an_equation_may_give_the_rate():
    assert run(fd.equations("k = 4; fs = 2 * k; y = t"), None, samples=3) == [0, 0.125, 0.25]
    with pytest.raises(fd.FlowError, match="'fs' is given twice"):
        fd.equations("fs = 8; y = t", fs=4)


def test_constant_equations_may_come_in_any_order():
    g = fd.equations("d = 2 * a; a = 1; y = x[n-d]")
    assert g.params == {"d": "2 * a", "a": 1}
    assert run(g) == [0, 0, 1, 2]


def test_a_param_may_be_a_part_of_a_complex_one():
    g = graph("y: a * x", top="params: {z: 1+2j, a: z.imag}\ninputs: [x]")
    assert run(g, [1.0]) == [2]


@pytest.mark.parametrize("first", ["{type: inner, in: x}", "inner(x)"])
def test_saving_lets_no_local_graph_hide_a_type_from_another(first):
    local = """graphs:
      inner: {inputs: [x], outputs: [y], blocks: {y: {type: abs, in: x}}}
      abs: {inputs: [x], outputs: {y: 100 * x}}"""
    g = graph("y: abs(x) + a", f"a: {first}", top=f"inputs: [x]\n{local}")
    assert run(g, [-1.0]) == run(loads(dumps(g)), [-1.0]) == [-99]


def nest_of_calls(innermost, levels):
    lines = ["inputs: [x]", "graphs:", f"  g0: {{inputs: [x], outputs: [y], blocks: {innermost}}}"]
    for k in range(levels):
        lines.append(f"  g{k + 1}: {{inputs: [x], outputs: {{y: g{k}(g{k}(x))}}}}")
    return graph(f"y: g{levels}(x)", top="\n".join(lines))


@pytest.mark.parametrize(
    "make",
    [
        lambda: graph(f"y: {{formula: {'+'.join(['x(n-1)'] * 500)}, for: {{k: range(90000)}}}}"),
        lambda: graph(f"y: {{type: add, in: [{'x, ' * 2000}], for: {{k: range(90000)}}}}"),
        lambda: nest_of_calls("{y: 2*x}", 25),
        lambda: nest_of_calls("{y: {formula: 2*x, for: {k: range(1000)}, chain: true}}", 10),
    ],
)
def test_too_much_wiring_is_refused_before_any_is_done(make, monkeypatch):
    g = make()
    monkeypatch.delattr("flowdsp.model.expansion.expand.wired")
    with pytest.raises(fd.FlowError, match=r"200000 blocks|2000000 characters"):
        run(g)
