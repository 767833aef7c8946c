import sys
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy import signal

import flowdsp as fd

X = np.random.default_rng(0).standard_normal(50)


def test_operators_build_literal_blocks():
    graph = fd.Graph()
    x = graph.input("x")
    graph.output("y", np.float64(2) * (1 - x.delay(2)) * x / 4 + abs(-x) ** 2 + (x >= 0))
    kinds = {spec.type for spec in graph.blocks.values()}
    assert kinds == {"gain", "add", "multiply", "delay", "constant", "abs", "power", "compare"}
    wanted = 2 * (1 - np.r_[0, 0, X[:-2]]) * X / 4 + X**2 + (X >= 0)
    np.testing.assert_allclose(fd.simulate(graph, X)["y"], wanted, atol=1e-15)


def test_an_adder_goes_left_to_right():
    graph = fd.Graph()
    graph.output("y", graph.add("add", [graph.input(n) for n in "abc"] + ["-a"]))
    assert fd.simulate(graph, {"a": [1e16], "b": [1.0], "c": [1.0]})["y"] == [0]


def one_pole():
    graph = fd.Graph("one_pole_at", params={"hertz": 100, "pole": "exp(-2 * pi * hertz / fs)"})
    graph.add("add", graph.input("x"), "back", name="sum")
    graph.add("gain", graph.add("delay", "sum", name="last"), value="pole", name="back")
    graph.output("y", "sum")
    graph.output("late", "last")
    return graph


def test_a_nested_graph_takes_params_and_its_own_rate():
    graph = fd.Graph(fs=8000, params={"corner": 50})
    slow = graph.add("downsample", graph.input("x"), factor=2)
    graph.output("y", graph.add(one_pole(), slow, hertz="2 * corner", name="smooth")["late"])
    out = fd.simulate(graph, X, probe=["smooth", "smooth/back"])
    pole = np.exp(-2 * np.pi * 100 / 4000)
    np.testing.assert_allclose(out["smooth"], signal.lfilter([1], [1, -pole], X[::2]))
    np.testing.assert_allclose(out["smooth/back"], pole * out["y"])
    net = fd.flatten(graph).to_networkx()
    assert isinstance(net, nx.MultiDiGraph)
    assert sorted(kind for _, kind in net.nodes(data="type")) == [
        "add",
        "delay",
        "downsample",
        "gain",
        "input",
    ]
    assert net.nodes["smooth/back"]["params"] == {"value": pole}


def test_feedthrough_belongs_to_a_pair_of_ports():
    def looped(port):
        graph = fd.Graph(fs=1000)
        y = graph.feedback()
        y.define(graph.add(one_pole(), graph.input("x") - 0.5 * y, name="inner")[port])
        graph.output("y", y)
        return graph

    pole = np.exp(-0.2 * np.pi)
    wanted = signal.lfilter([0, 1], [1, 0.5 - pole], X)
    np.testing.assert_allclose(fd.simulate(looped("late"), X)["y"], wanted)
    with pytest.raises(fd.FlowError, match="no delay: .*inner/sum"):
        fd.Simulator(looped("y"))


def test_a_format_on_a_nested_graph_applies_to_its_outputs():
    graph = fd.Graph()
    graph.output("y", graph.add(fd.realize([0.3]), graph.input("x"), format={"bits": 4, "frac": 2}))
    assert fd.simulate(graph, [1, 2, 100])["y"].tolist() == [0.25, 0.5, 1.75]


def test_a_default_stands_in_for_missing_data():
    graph = fd.Graph()
    graph.defaults = {"fs": 4, "duration": 1}
    graph.output("y", 2 * graph.input("x", default=graph.add("ramp")))
    assert fd.simulate(graph)["y"].tolist() == [0, 2, 4, 6]
    assert fd.simulate(graph, [5])["y"].tolist() == [10]


def test_a_plain_networkx_graph_becomes_a_diagram():
    net = nx.DiGraph(outputs={"y": "twice"})
    net.add_node("x", type="input")
    net.add_node("twice", type="gain", value=2)
    net.add_edge("x", "twice")
    assert fd.simulate(fd.Graph.from_networkx(net), [1, 2])["y"].tolist() == [2, 4]


def test_no_walk_is_recursive():
    graph, length = fd.Graph(), 2 * sys.getrecursionlimit()
    y = start = graph.feedback()
    for _ in range(length):
        y = 1 * y
    start.define(graph.input("x") + y.delay())
    graph.output("y", y)
    for engine in ("llvm", "reference"):
        assert fd.simulate(graph, [1, 2, 3], engine=engine)["y"].tolist() == [1, 3, 6]


def test_checks_hold_the_params():
    graph = one_pole()
    graph.params["mode"] = "Fast"
    graph.checks = {"hertz": "0 < hertz < fs / 2", "mode": ["fast", "slow"]}
    fd.Simulator(graph, fs=1000)
    with pytest.raises(fd.FlowError, match="'hertz' cannot be 100. Choose it so that 0 < hertz"):
        fd.Simulator(graph, fs=100)
    with pytest.raises(fd.FlowError, match="Did you mean 'slow'"):
        fd.Simulator(graph.copy(mode="slwo"), fs=1000)


@pytest.mark.parametrize(
    ("system", "name", "used"),
    [
        ("synthetic_vowel", "formants", [500, 1500]),
        ("system_identification", "tones", [400, 900, 2000]),
        ("system_identification", "phases", [0, 1, 2]),
        ("aliasing", "frequencies", [1000, 2000]),
        ("aliasing", "amplitudes", [1, 2]),
        ("filtering_digitally", "frequencies", [400, 900]),
        ("analog_spectrum_analyser", "frequencies", [400, 900]),
        ("zero_padding", "sizes", [20, 40]),
    ],
)
def test_a_check_warns_of_entries_that_are_not_used(system, name, used):
    with warnings.catch_warnings(action="error"):
        fd.simulate(fd.load(system, **{name: used}), samples=16)
    with pytest.warns(fd.FlowWarning, match=rf"'{name}' is .*64.*: only the first"):
        fd.simulate(fd.load(system, **{name: [*used, 64]}), samples=16)


def test_a_warning_needs_its_condition():
    graph = one_pole()
    graph.checks = {"hertz": {"warn": "that is high"}}
    with pytest.raises(fd.FlowError, match="if: CONDITION"):
        fd.Simulator(graph, fs=1000)


def promised_only(g, x):
    return x + g.feedback()


def defined_twice(g, x):
    y = g.feedback()
    y.define(x)
    y.define(x)


MISTAKES = [
    (lambda g, x: g.add("gian", x), "unknown block type 'gian'. Did you mean 'gain'"),
    (lambda g, x: g.add("gain", x, valeu=1), "no parameter 'valeu'. Did you mean 'value'"),
    (lambda g, x: g.add("gain", x), "the parameter 'value' is missing"),
    (lambda g, x: g.add("gain", "xx", value=1), "unknown signal 'xx'. Did you mean 'x'"),
    (lambda g, x: g.add("gain", value=1), "its input 'x' is not connected"),
    (lambda g, x: g.add("gain", x, x, value=1), "it has 1 input but is given 2"),
    (lambda g, x: g.add("gain", x, value="2 * k"), "unknown name 'k'"),
    (lambda g, x: g.add("gain", 3, value=1), "3 is not a signal"),
    (lambda g, x: g.add("abs", x.minus), "only an adder can subtract"),
    (lambda g, x: g.add("abs", x, name="x"), "block 'x': this name is already used"),
    (lambda g, x: g.add("abs", x, name="a.b"), "cannot be a name"),
    (lambda g, x: g.add("divide", x=x, bye=x), "no input 'bye'. Did you mean 'by'"),
    (lambda g, x: abs(abs(x)["e"]), "has no output 'e'"),
    (lambda g, x: x.delay(1.5), "'length' must be a whole number.*round"),
    (lambda g, x: x.delay(-1), "'length' must be a whole number from 0"),
    (lambda g, x: x.delay(1, [1, 2]), "2 initial values but a length of 1"),
    (lambda g, x: g.add("max", x, 1j * x), "no meaning for a complex signal"),
    (lambda g, x: g.add("constant", value=[1, 2]) * [1, 2, 3], "frame of 2 and a frame of 3"),
    (lambda g, x: x + fd.Graph("other").input("u"), "belongs to another graph, 'other'"),
    (lambda g, x: x if x else -x, "neither true nor false"),
    (lambda g, x: g.add(fd.Graph("inner", 5), name="n"), "made for 5 Hz, but would run at 1 Hz"),
    (promised_only, "never defined"),
    (defined_twice, "already defined"),
]


@pytest.mark.parametrize("build, message", MISTAKES, ids=[m[:24] for _, m in MISTAKES])
def test_mistakes_name_their_line_and_their_fix(build, message):
    graph = fd.Graph()
    with pytest.raises(fd.FlowError, match=message) as caught:
        graph.output("y", build(graph, graph.input("x")))
        fd.Simulator(graph)
    assert caught.value.origin.startswith(__file__) and caught.value.fix


def test_a_graph_cannot_contain_itself():
    graph = fd.Graph("again")
    graph.output("y", graph.add(graph, graph.input("x")))
    with pytest.raises(fd.FlowError, match="'again' contains itself"):
        fd.Simulator(graph)


@pytest.mark.parametrize(
    "kind, params",
    [("resample", {"up": 2, "ripple": 1e-300}), ("harmonic_notches", {"frequency": 1e-300})],
)
def test_parameters_beyond_arithmetic_are_a_flow_error(kind, params):
    graph = fd.Graph(fs=8000)
    graph.output("y", graph.add(kind, graph.input("x"), name="odd", **params))
    with pytest.raises(fd.FlowError, match="block 'odd['/]"):
        fd.Simulator(graph)


def test_a_lone_colour_picture_is_one_frame_of_three_channels():
    graph = fd.Graph(params={"rows": 8, "columns": 8})
    graph.output("y", 2 * graph.input("x", shape=["rows", "columns"]))
    assert fd.simulate(graph, np.ones((6, 7, 3)))["y"].shape == (1, 6, 7, 3)
    assert fd.simulate(graph, np.ones((6, 7, 5)))["y"].shape == (6, 7, 5)


def test_a_nested_graph_takes_its_sizes_from_the_signal():
    inner = fd.Graph("scaled", params={"size": 2})
    inner.output("y", inner.input("x", shape=["size"]) * "size")
    graph = fd.Graph()
    graph.output("y", graph.add(inner, graph.input("x", shape=3)))
    assert fd.simulate(graph, [[1, 2, 3]])["y"].tolist() == [[3, 6, 9]]


def test_an_error_before_a_block_that_needs_a_shape_is_not_hidden():
    graph = fd.Graph()
    clash = graph.input("x", shape=3) * [1, 2]
    graph.output("y", graph.add("unframe", clash))
    with pytest.raises(fd.FlowError, match="frame of 2 and a frame of 3"):
        fd.flatten(graph)
