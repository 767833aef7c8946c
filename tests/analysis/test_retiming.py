"""Critical paths against the textbook, and retimed graphs against the originals, bit for bit."""

import warnings

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner
from random_graphs import random_graph

import flowdsp as fd
from flowdsp.cli.main import main
from flowdsp.files.graph_reader import loads
from flowdsp.files.graph_writer import dumps
from flowdsp.model.elaborate import elaborate

X = np.random.default_rng(0).uniform(-1, 1, 70)
PARHI = "w = a*y[n-1] + b*y[n-2]; y = w[n-1] + x"


def length(graph, costs=None):
    return fd.analysis.critical_path(graph, costs).length


def assert_same(original, changed, stages=0):
    expected = fd.simulate(original, X, engine="reference")
    found = fd.simulate(loads(dumps(changed)), X, engine="reference")
    for name, samples in expected.items():
        common = min(len(found[name]) - stages, len(samples))
        assert common >= len(samples) - stages - 1
        assert not found[name][:stages].any()
        np.testing.assert_array_equal(found[name][stages:][:common], samples[:common], name)


def test_parhis_example_goes_from_three_to_two():
    # VLSI Digital Signal Processing Systems, section 4.1: adders take 1 unit and multipliers 2.
    graph = fd.equations(PARHI, a=0.5, b=-0.3)
    path = fd.analysis.critical_path(graph)
    assert (path.length, path.iteration_bound, set(path.loop)) == (3, 2, {"w", "y"})
    retimed = fd.retime(graph)
    assert length(retimed) == 2
    assert_same(graph, retimed)


def test_a_transversal_filter_and_its_transpose():
    graph = fd.realize(np.arange(1.0, 9), "transversal")
    path = fd.analysis.critical_path(graph, {"multiply": 10, "add": 2})
    assert (path.length, path.iteration_bound, path.loop) == (10 + 7 * 2, 0, [])
    assert length(fd.transpose(graph), {"multiply": 10, "add": 2}) == 12
    with pytest.raises(fd.FlowError, match="no operation 'mul'"):
        length(graph, {"mul": 3})


def test_a_fixed_point_fir_is_pipelined_as_a_tree():
    floating = fd.realize(np.hanning(34)[1:-1] / 20, "transversal")
    taps = fd.analysis.quantize_coefficients(floating, format="Q15")
    fixed = fd.Graph()
    fixed.output(
        "y", fixed.add(taps, fixed.add("quantize", fixed.input(), format="Q15"), format="Q15")
    )
    assert length(fixed) == 2 + 31
    # The products and 5 levels of adders cost 7, which the stages cut into nearly equal parts.
    for stages, shortest in ((0, 7), (1, 4), (3, 2)):
        pipelined = fd.pipeline(fixed, stages)
        assert length(pipelined) <= shortest
        assert_same(fixed, pipelined, stages)


def test_delays_move_forward_with_their_values():
    graph = fd.equations("y = 3 * cos(2 * delay(x, length=2, initial=[0.5, -1]) + 1)")
    retimed = fd.retime(graph)
    assert (length(graph), length(retimed)) == (13, 8)
    assert_same(graph, retimed)


def test_the_block_that_stops_a_delay_is_named():
    graph = fd.equations("u = 2 * (3 * (4 * x)); y = u + 1")
    with pytest.warns(fd.FlowWarning, match="7, not 4.*'y'.*does not give 0"):
        assert_same(graph, fd.pipeline(graph, 1), 1)


@pytest.mark.parametrize("seed", range(25))
def test_the_bound_is_that_of_the_worst_of_all_loops(seed):
    rng = np.random.default_rng(seed)
    net = nx.DiGraph()
    equations = []
    for node in range(5):
        terms = []
        for source in rng.choice(5, 2, replace=False).tolist():
            delay, has_gain = int(rng.integers(1, 4)), rng.random() < 0.5
            net.add_edge(source, node, delay=delay, cost=3 if has_gain else 1)
            terms.append(f"{'3 * ' if has_gain else ''}s{source}[n-{delay}]")
        equations.append(f"s{node} = {' + '.join(terms)}")
    graph = fd.equations("; ".join([*equations, "y = x + s0 + s1 + s2 + s3 + s4"]))
    loops = [[*loop, loop[0]] for loop in nx.simple_cycles(net)]
    worst = max(nx.path_weight(net, k, "cost") / nx.path_weight(net, k, "delay") for k in loops)
    assert fd.analysis.critical_path(graph).iteration_bound == pytest.approx(worst)


def test_a_loop_through_a_state_counts_whole():
    loop = fd.equations("e = 300 * imag(x * o); o = nco(e)", fs=8000)
    alone = fd.analysis.critical_path(fd.equations("o = nco(x)", fs=8000)).iteration_bound
    path = fd.analysis.critical_path(loop)
    assert (path.iteration_bound, set(path.loop)) == (alone + 2 + 2, {"e", "o"})


def test_costs_may_be_seconds_or_nothing():
    graph = fd.equations(PARHI, a=0.5, b=-0.3)
    seconds = {"add": 1e-9, "multiply": 2e-9}
    assert (length(graph, seconds), length(fd.retime(graph, seconds), seconds)) == (3e-9, 2e-9)
    free = {"add": 0, "multiply": 0}
    assert fd.analysis.critical_path(fd.retime(graph, free), free).loop
    with pytest.raises(fd.FlowError, match="'costs' cannot be"):
        length(graph, [1, 2])
    with pytest.raises(fd.FlowError, match="has no outputs"):
        fd.retime(fd.Graph())


def test_a_long_initial_value_stays_fixed_point():
    graph = fd.equations(
        "d = delay(quantize(x, format='Q15'), initial=0.3); y = 3 * (5 * abs(d * d))"
    )
    retimed = fd.retime(graph, {"compare": 2})
    assert length(retimed, {"compare": 2}) == 5
    netlist = elaborate(retimed)
    assert netlist.type_of(netlist.outputs["y"]).number.frac == 30
    assert_same(graph, retimed)


def test_a_delay_with_initial_values_moves_after_an_exact_sum():
    graph = fd.equations(
        "q = quantize(x, format='Q15'); y = 3 * (5 * delay(q + q + q, initial=0.25))"
    )
    graph.show = {"y": "spectrum", "y:delay1": "spectrum"}
    retimed = fd.retime(graph, {"add": 0.5})
    assert length(retimed, {"add": 0.5}) == 3
    assert retimed.show == {"y": "spectrum"}
    assert_same(graph, retimed)


def test_a_late_term_is_not_buried_in_a_tree():
    graph = fd.equations(
        "q = quantize(x, format='Q15'); y = quantize(q + q[n-1] + q[n-2] + 3*y[n-1], format='Q15')"
    )
    retimed = fd.retime(graph)
    assert length(retimed) == 3
    assert_same(graph, retimed)


@pytest.mark.parametrize(
    ("equations", "gains"),
    [
        ("w = x + 1.5*w[n-1] - 0.75*w[n-2]; y = 2*w - 3*w[n-1]", [-3, -0.75, 1.5, 2]),
        ("y = x - x[n-4] + y[n-1]", []),
        ("u = x - 0.5*x[n-1]; v = x - u[n-1]; y = x - v[n-2]", [-0.5]),
    ],
)
def test_a_transposed_subtraction_needs_no_gain_of_its_own(equations, gains):
    graph = fd.equations(equations)
    transposed = fd.transpose(graph)
    found = [spec.params["value"] for spec in transposed.blocks.values() if spec.type == "gain"]
    assert sorted(found) == gains
    expected = fd.simulate(graph, X, engine="reference")["y"]
    np.testing.assert_allclose(
        fd.simulate(transposed, X, engine="reference")["y"], expected, atol=1e-12
    )


def test_transposing_warns_of_what_it_loses():
    with pytest.warns(fd.FlowWarning, match="in doubles, without the format"):
        fd.transpose(fd.equations("y = quantize(x + 0.5*y[n-1], format='Q15')"))
    with pytest.warns(fd.FlowWarning, match="without the initial values"):
        fd.transpose(fd.equations("y = x + 0.5*delay(y, initial=1)"))


@pytest.mark.parametrize("seed", range(12))
def test_random_graphs_keep_their_bits(seed):
    graph = random_graph(
        seed, size=4, fixed=seed % 3 > 0, rates=seed % 4 == 0, frames=seed % 5 == 0
    )
    stages = seed % 2 * 3
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the critical path is")
        changed = fd.pipeline(graph, stages)
    assert fd.analysis.critical_path(graph).length >= length(changed)
    assert_same(graph, changed, stages)


def test_a_rewritten_graph_is_not_saved_as_verilog(tmp_path):
    result = CliRunner().invoke(main, ["retime", "y = x[n-1]", "-o", str(tmp_path / "y.v")])
    assert "End its name with .yaml" in result.output
    assert not (tmp_path / "y.v").exists()


def test_the_commands(tmp_path):
    def run(*arguments):
        result = CliRunner().invoke(
            main, [*map(str, arguments), "--set", "a=0.5", "--set", "b=0.3"]
        )
        assert result.exit_code == 0, result.output
        return result.output

    assert "Critical path: 11" in run("analyze", PARHI, "--timing", "--cost", "multiply=10")
    graph = fd.equations(PARHI, a=0.5, b=0.3)
    assert "from 3 to 2, the iteration bound" in run("retime", PARHI, "-o", tmp_path / "r.yaml")
    assert_same(graph, fd.load(tmp_path / "r.yaml"))
    run("pipeline", PARHI, "--stages", 2, "-o", tmp_path / "p.yaml")
    assert_same(graph, fd.load(tmp_path / "p.yaml"), 2)
    run("transpose", PARHI, "-o", tmp_path / "t.yaml")
    found = fd.simulate(fd.load(tmp_path / "t.yaml"), X)["y"]
    np.testing.assert_allclose(found, fd.simulate(graph, X)["y"], atol=1e-13)
    run("transpose", "y = a*u + b*v", "--from", "v", "-o", tmp_path / "v.yaml")
    np.testing.assert_array_equal(fd.simulate(fd.load(tmp_path / "v.yaml"), X)["y"], 0.3 * X)
