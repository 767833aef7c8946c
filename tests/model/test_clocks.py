import numpy as np
import pytest

import flowdsp as fd

X = np.arange(1.0, 25)
engines = pytest.mark.parametrize("engine", ["llvm", "reference"])


@engines
def test_outputs_come_at_their_own_rates(engine):
    graph = fd.Graph(fs=6000)
    x = graph.input("x")
    graph.output("down", graph.add("downsample", x, factor=5, phase=4))
    graph.output("up", graph.add("upsample", x, factor=3, phase=1))
    graph.output("again", graph.add("repeat", x, factor=2))
    graph.output("both", graph.add("downsample", "upsample1", factor=7))
    out = fd.simulate(graph, X, engine=engine)
    stuffed = np.kron(X, [0, 1, 0])
    wanted = {"down": X[4::5], "up": stuffed, "again": np.repeat(X, 2), "both": stuffed[::7]}
    assert {name: y.tolist() for name, y in out.items()} == {
        n: y.tolist() for n, y in wanted.items()
    }
    assert out.fs == {"down": 1200, "up": 18000, "again": 12000, "both": 18000 / 7}


@engines
def test_phases_split_and_join_without_delay(engine):
    graph = fd.Graph()
    x = graph.input("x")
    phases = [graph.add("downsample", x, factor=3, phase=k) for k in range(3)]
    graph.output(
        "y", sum(graph.add("upsample", p, factor=3, phase=k) for k, p in enumerate(phases))
    )
    dealt = graph.add("distributor", x, branches=3)
    graph.output("z", graph.add("commutator", dealt["y2"], dealt["y1"], dealt["y0"]))
    assert fd.simulate(graph, X, engine=engine)["y"].tolist() == X.tolist()
    turned = X.reshape(-1, 3)[:, ::-1].ravel().tolist()
    assert fd.simulate(graph, X, engine=engine)["z"].tolist() == turned[:-2]
    assert fd.simulate(graph, X, engine=engine, flush=True)["z"].tolist()[:24] == turned


@engines
def test_a_loop_may_cross_rates(engine):
    graph = fd.Graph()
    y = graph.feedback()
    slow = 0.5 * graph.add("downsample", y, factor=3).delay()
    y.define(graph.input("x") + graph.add("repeat", slow, factor=3))
    graph.output("y", y)
    wanted = X.copy()
    for n in range(3, len(X)):
        wanted[n] += 0.5 * wanted[n // 3 * 3 - 3]
    assert fd.simulate(graph, X, engine=engine)["y"].tolist() == wanted.tolist()


@pytest.mark.parametrize("delay, message", [(2, "own future samples"), (3, "no delay"), (4, None)])
def test_a_loop_through_frames_needs_a_delay_as_long_as_they_are(delay, message):
    graph = fd.Graph()
    y = graph.feedback()
    y.define(graph.input("x") + graph.add("unframe", graph.add("frame", y, size=4)).delay(delay))
    graph.output("y", y)
    if message:
        with pytest.raises(fd.FlowError, match=message):
            fd.Simulator(graph)
    else:
        assert fd.simulate(graph, X)["y"].tolist() == X.reshape(-1, 4).cumsum(0).ravel().tolist()


def test_two_rates_cannot_meet():
    graph = fd.Graph(fs=8000)
    x = graph.input("x")
    graph.output(
        "y", graph.add("add", x, graph.add("downsample", x, factor=2, name="half"), name="sum")
    )
    message = "block 'sum': two rates meet: 'half' is at 4000 Hz and 'x' is at 8000 Hz. Bring one"
    with pytest.raises(fd.FlowError, match=message):
        fd.Simulator(graph)


def test_a_source_takes_the_rate_of_what_it_joins_or_else_fs():
    graph = fd.Graph(fs=8)
    joined = graph.add("cosine", frequency="fs / 2", name="joined")
    graph.output("y", graph.add("downsample", graph.add("ramp"), factor=2) * joined)
    for twin in (graph, fd.flatten(graph)):
        out = fd.simulate(twin, samples=8, probe="joined")
        assert out["y"].tolist() == [0, -2, 4, -6] and out.fs["joined"] == 4


def test_clocks_spread_between_nested_graphs_with_several_ports():
    split, join, graph = fd.Graph("deal"), fd.Graph("merge"), fd.Graph()
    dealt = split.add("distributor", split.input("x"))
    split.output("even", dealt["y0"])
    split.output("odd", dealt["y1"])
    join.output(
        "y", join.add("commutator", *(join.input(n, rate="fs / 2") for n in ("even", "odd")))
    )
    halves = graph.add(split, graph.add("ramp"))
    graph.output("y", graph.add(join, halves["even"], halves["odd"]))
    out = fd.simulate(graph, samples=7)
    assert out["y"].tolist() == [0, 1, 2, 3, 4, 5] and out.fs["y"] == 1


def test_a_long_run_counts_its_samples_exactly():
    graph = fd.Graph(fs=44100)
    fast = graph.add("repeat", graph.add("ramp"), factor=160)
    graph.output("y", graph.add("downsample", fast, factor=147))
    y = fd.simulate(graph, samples=441_001)["y"]
    assert np.array_equal(y, np.arange(480_002) * 147 // 160)


def test_a_block_that_needs_a_shape_waits_for_all_that_decides_it():
    graph = fd.Graph()
    frames = graph.add("frame", graph.input("x"), size=4)
    again = graph.add("frame", graph.add("unframe", frames), size=4)
    graph.output("y", graph.add("unframe", graph.add("sum", frames) + again))
    wanted = X + np.repeat(X.reshape(-1, 4).sum(1), 4)
    assert fd.simulate(graph, X, flush=True)["y"][:24].tolist() == wanted.tolist()


@pytest.mark.parametrize("kind", ["adc", "flash_adc"])
def test_an_adc_leaves_its_source_sampled_unless_an_analog_block_is_between(kind):
    graph = fd.Graph(fs=8)
    tone, other = (graph.add("sine", frequency=1, name=name) for name in ("tone", "other"))
    graph.output("y", graph.add(kind, graph.add("advance", tone), bits=3) + tone)
    graph.output("direct", graph.add(kind, tone, bits=3) - tone)
    graph.output("z", graph.add(kind, graph.add("analog_filter", other, cutoff=2), bits=3))
    out = fd.simulate(graph, samples=8, probe=["tone", "other"])
    assert (out.kind["tone"], out.kind["other"]) == ("sampled", "analog")


def test_a_rate_that_is_only_near_a_simple_fraction_is_not_taken_for_it():
    def rate_of(rate):
        graph = fd.Graph(fs=8000)
        graph.output("y", graph.add("step", rate=rate))
        return fd.simulate(graph, samples=6).fs["y"]

    assert rate_of(8000 / 3) == 8000 / 3
    with pytest.raises(fd.FlowError, match="no simple fraction of fs"):
        rate_of(4000.000001)
