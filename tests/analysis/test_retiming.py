"""Critical paths against the textbook, and retimed graphs against the originals, bit for bit."""

import warnings

import numpy as np
import pytest
from click.testing import CliRunner
from random_graphs import random_graph

import flowdsp as fd
from flowdsp.cli.main import main
from flowdsp.files.graph_reader import loads
from flowdsp.files.graph_writer import dumps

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


def test_the_commands(tmp_path):
    def run(*arguments):
        result = CliRunner().invoke(
            main, [*map(str, arguments), "--set", "a=0.5", "--set", "b=0.3"]
        )
        assert result.exit_code == 0, result.output
        return result.output

    assert "Critical path: 11" in run("analyze", PARHI, "--timing", "--cost", "multiply=10")
    graph = fd.equations(PARHI, a=0.5, b=0.3)
    assert "from 3 to 2" in run("retime", PARHI, "-o", tmp_path / "r.yaml")
    assert_same(graph, fd.load(tmp_path / "r.yaml"))
    run("pipeline", PARHI, "--stages", 2, "-o", tmp_path / "p.yaml")
    assert_same(graph, fd.load(tmp_path / "p.yaml"), 2)
    run("transpose", PARHI, "-o", tmp_path / "t.yaml")
    found = fd.simulate(fd.load(tmp_path / "t.yaml"), X)["y"]
    np.testing.assert_allclose(found, fd.simulate(graph, X)["y"], atol=1e-13)
