import copy
import threading

import numpy as np
import pytest
from random_graphs import same_bits
from scipy import signal

import flowdsp as fd
from flowdsp.backends.llvm import jit

X = np.random.default_rng(2).standard_normal(300)
engines = pytest.mark.parametrize("engine", ["llvm", "reference"])


def smoother(pole=0.9):
    graph = fd.Graph("smoother", fs=8000, params={"pole": pole})
    y = graph.feedback()
    back = graph.add("gain", y.delay(name="last"), value="pole", name="back")
    y.define(
        graph.add(
            "add", graph.add("gain", graph.input("x"), value=0.1, name="scale"), back, name="sum"
        )
    )
    graph.output("y", y)
    return graph


@engines
def test_outputs_probes_and_rates(engine):
    out = fd.simulate(smoother(), {"x": X}, engine=engine, probe=["last", "x"])
    np.testing.assert_allclose(out["y"], signal.lfilter([0.1], [1, -0.9], X), atol=1e-14)
    assert same_bits(out["last"][1:], out["y"][:-1]) and same_bits(out["x"], X)
    assert out.fs == {"y": 8000, "last": 8000, "x": 8000}
    with pytest.raises(fd.FlowError, match="unknown signal 'lats'. Did you mean 'last'"):
        fd.simulate(smoother(), X, probe="lats")


@pytest.mark.parametrize(
    "given",
    [
        X.astype(">f8"),
        np.repeat(X, 2)[::2],
        X[::-1].copy()[::-1],
        X.tolist(),
        np.frombuffer(b"\0" + X.tobytes(), offset=1),
        X.astype(np.longdouble),
        (X, 8000),
    ],
    ids=["big-endian", "strided", "reversed", "list", "unaligned", "long", "with its rate"],
)
def test_any_layout_of_the_same_numbers_gives_the_same_result(given):
    assert same_bits(fd.simulate(smoother(), {"x": given})["y"], fd.simulate(smoother(), X)["y"])


def test_integers_fortran_order_and_nothing():
    whole, graph = np.asfortranarray((100 * X).astype(np.int16).reshape(-1, 2)), smoother()
    wanted = signal.lfilter([0.1], [1, -0.9], whole, axis=0)
    np.testing.assert_allclose(fd.simulate(graph, whole)["y"], wanted, atol=1e-12)
    assert fd.simulate(graph, [])["y"].shape == (0,)
    assert fd.simulate(graph, np.zeros((0, 2)))["y"].shape == (0, 2)
    assert fd.simulate(graph, X[:, None])["y"].shape == (300, 1)


@pytest.mark.parametrize(
    "inputs, message",
    [
        ({"x": "speech.wav"}, "not an array of numbers"),
        ({"x": [[1, 2], [3]]}, "not an array of numbers"),
        ({"x": [1, None]}, "not an array of numbers"),
        ({"x": 1.0}, r"shape \(\)"),
        ({"x": np.zeros((2, 2, 2))}, r"shape \(2, 2, 2\)"),
        ({"x": np.zeros((2, 0))}, r"shape \(2, 0\)"),
        ({"x": np.zeros((2, 100_000))}, "100000 channels.*transpose"),
        ({"xx": X}, "no input 'xx'. Did you mean 'x'"),
        ({}, "block 'x': this input has no data"),
        ({"x": (X, 44100)}, "44100 Hz, but this input runs at 8000 Hz"),
    ],
)
def test_bad_data_is_refused(inputs, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.simulate(smoother(), inputs)


def test_later_chunks_must_be_like_the_first():
    simulator = fd.Simulator(smoother())
    simulator.process(X)
    for chunk, message in ((1j * X, "not that of the first"), (np.ones((4, 2)), "2 channels")):
        with pytest.raises(fd.FlowError, match=message):
            simulator.process(chunk)
    simulator.reset()
    assert same_bits(simulator.process(1j * X)["y"].imag, fd.simulate(smoother(), X)["y"])


@pytest.mark.parametrize("channels", [(), (2,)])
def test_many_small_chunks_from_one_reused_array(channels):
    x = np.random.default_rng(0).standard_normal((100_032, *channels))
    simulator, chunk, pieces = fd.Simulator(smoother()), np.empty((64, *channels)), []
    for part in x.reshape(-1, 64, *channels):
        chunk[:] = part
        pieces.append(simulator.process({"x": chunk})["y"])
    assert same_bits(np.concatenate(pieces), fd.simulate(smoother(), x)["y"])


@engines
def test_inputs_at_two_rates_wait_for_each_other(engine):
    graph = fd.Graph(fs=8)
    slow = graph.add("repeat", graph.input("slow", rate="fs / 4"), factor=4)
    graph.output("y", slow + graph.input("fast"))
    simulator = fd.Simulator(graph, engine=engine)
    chunks = [([10], range(7)), ([20, 30], [7]), ([], range(8, 12))]
    pieces = [simulator.process({"slow": a, "fast": list(b)})["y"] for a, b in chunks]
    assert [len(piece) for piece in pieces] == [4, 4, 4]
    assert np.concatenate(pieces).tolist() == (np.repeat([10, 20, 30], 4) + np.arange(12)).tolist()


@engines
def test_flush_gives_the_tail(engine):
    taps = [1, 2, 3, 4]
    y = fd.simulate(fd.realize(taps), X, flush=True, engine=engine)["y"]
    np.testing.assert_allclose(y, np.convolve(X, taps), atol=1e-13)
    simulator = fd.Simulator(smoother(), engine=engine)
    simulator.process([1.0])
    assert len(copy.deepcopy(simulator).flush(5)["y"]) == 5
    tail = simulator.flush()["y"]
    np.testing.assert_allclose(tail, 0.1 * 0.9 ** np.arange(1, len(tail) + 1), rtol=1e-12)
    assert tail[-1] < 1e-10


@engines
def test_set_keeps_the_state_and_the_code(engine):
    simulator = fd.Simulator(smoother(), engine=engine)
    first = simulator.process(X[:100])["y"]
    compiled = jit.host().compiled
    simulator.set({"scale": 2}, pole=0.5)
    wanted = signal.lfilter([2], [1, -0.5], X[100:], zi=[0.5 * first[-1]])[0]
    np.testing.assert_allclose(simulator.process(X[100:])["y"], wanted, atol=1e-13)
    assert jit.host().compiled == compiled
    with pytest.raises(
        fd.FlowError, match="block 'last': the new value changes its wiring, length"
    ):
        simulator.set({"last.length": 2})
    with pytest.raises(fd.FlowError, match="Did you mean 'pole'"):
        simulator.set(pol=1)
    simulator.reset()
    assert simulator.process([1, 0])["y"].tolist() == [2, 1]


@engines
def test_a_new_frequency_goes_on_from_the_same_phase(engine):
    graph = fd.Graph(fs=1000)
    graph.output("y", graph.add("sine", frequency=10, name="tone"))
    simulator = fd.Simulator(graph, engine=engine)
    simulator.process(samples=37)
    simulator.set({"tone.frequency": 130})
    wanted = np.sin(2 * np.pi * (0.37 + 0.13 * np.arange(50)))
    np.testing.assert_allclose(simulator.process(samples=50)["y"], wanted, atol=1e-13)


def test_simulate_sees_changes_to_a_graph_that_it_has_run():
    inner, graph = smoother(), fd.Graph(fs=8000)
    graph.output("y", graph.add(inner, graph.input("x")))
    assert fd.simulate(graph, [1, 0])["y"] == pytest.approx([0.1, 0.09])
    assert fd.simulate(graph, [1, 0])["y"] == pytest.approx([0.1, 0.09])
    inner.params["pole"] = 0.5
    assert fd.simulate(graph, [1, 0])["y"] == pytest.approx([0.1, 0.05])
    graph.output("z", graph["x"] * 3)
    assert fd.simulate(graph, [1, 0])["z"].tolist() == [3, 0]


def test_a_simulator_serves_one_thread_and_stops_after_an_interruption():
    entered, leave = threading.Event(), threading.Event()

    def wait(frames):
        entered.set()
        leave.wait(60)
        raise KeyboardInterrupt

    graph = fd.Graph()
    waiting = fd.block(name="waiting")(lambda x: fd.ops.host(wait, x, shape=()))
    graph.output("y", graph.add(waiting, graph.input("x")))
    simulator = fd.Simulator(graph)
    thread = threading.Thread(target=pytest.raises, args=(KeyboardInterrupt, simulator.process, X))
    thread.start()
    assert entered.wait(60)
    with pytest.raises(fd.FlowError, match="another thread"):
        simulator.process(X)
    leave.set()
    thread.join()
    with pytest.raises(fd.FlowError, match="stopped halfway. Call reset"):
        simulator.process(X)


def test_flush_to_zero_is_explicit_and_ends_with_the_run():
    graph, tiny = smoother(), np.full(4, 1e-310)
    assert fd.simulate(graph, tiny)["y"].all()
    if jit.host().x86:
        assert not fd.simulate(graph, tiny, flush_to_zero=True)["y"].any()
    assert (tiny * 0.5).all()


@engines
@pytest.mark.parametrize("channels", [16, 17, 40])
def test_overflows_are_counted_over_all_channels(engine, channels):
    graph = fd.Graph()
    graph.output("y", graph.add("quantize", graph.input("x"), format="Q15", name="word"))
    x = np.tile([[0.5], [2.0], [-3.0], [0.0]], channels)
    assert fd.simulate(graph, x, engine=engine).counts["word"]["overflows"] == 2 * channels


@engines
def test_flush_empties_a_tapped_delay_line(engine):
    graph = fd.Graph()
    graph.output("y", graph.add("sum", graph.add("tapped_delay", graph.input("x"), taps=4)))
    y = fd.simulate(graph, [1, 2, 3], flush=True, engine=engine)["y"]
    assert y.tolist() == np.convolve([1, 2, 3], np.ones(4)).tolist()
