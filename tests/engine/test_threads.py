"""Long runs are shared among threads, which changes no bit and no state."""

import os
import pickle
import sys
import threading
import time
from signal import SIGINT

import numpy as np
import pytest
from random_graphs import random_graph, same_bits
from scipy import signal

import flowdsp as fd
from flowdsp import ops
from flowdsp.engine import fresh_pages, parts, time_sharing
from flowdsp.engine.threads import run_together, stop_if_run_failed

RNG = np.random.default_rng(0)


@pytest.fixture(autouse=True)
def started(monkeypatch):
    """Make every run long enough for threads, and list those that start."""
    for module in (parts, time_sharing):
        monkeypatch.setattr(module, "WORK_A_THREAD", 1)
    threads = []
    start = threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda self: (threads.append(self), start(self)))
    return threads


def check_same(graph, x):
    """Compare three threads with one, over two chunks with a copy of the simulator between."""
    wanted = fd.simulate(graph, x, threads=1)
    simulator = fd.Simulator(graph, threads=3)
    first = simulator.process(x[:-777])
    second = pickle.loads(pickle.dumps(simulator)).process(x[-777:])
    for name in wanted:
        assert same_bits(np.concatenate([first[name], second[name]]), wanted[name]), name
    assert second.counts == wanted.counts


@pytest.mark.parametrize(
    "formula",
    [
        "tanh(x[n-3]) * delay(x, length=700, initial=1) + noise()",
        "resample(x, up=7, down=5)",
        "convolve(x, h=h)",
        "fft(frame(x * 1j, size=48, hop=20))",
    ],
)
def test_without_feedback_each_thread_takes_a_stretch_of_time(formula, started):
    graph = fd.equations(f"y = {formula}", h=RNG.standard_normal(3000), fs=8000)
    check_same(graph, RNG.standard_normal(200_000))
    assert started


@pytest.mark.parametrize("seed", range(8))
def test_random_graphs(seed):
    graph = random_graph(seed, size=2, rates=True, frames=True, lanes=True)
    check_same(graph, RNG.standard_normal(100_000))


def test_channels_and_branches_with_feedback(started):
    sections = {
        name: signal.butter(20, edge, output="sos") for name, edge in (("a", 0.2), ("b", 0.4))
    }
    graph = fd.equations("low = filter(x, sos=a); y = filter(x, sos=b) * 1j", **sections)
    graph.output("low", "low")
    graph.output("same", "x")
    check_same(graph, RNG.standard_normal(3000))
    assert started
    started.clear()
    x = RNG.standard_normal((3000, 35))
    check_same(graph, x)
    assert started
    low = fd.simulate(graph, x, threads=3)["low"]
    np.testing.assert_allclose(low, signal.sosfilt(sections["a"], x, axis=0), atol=1e-9)


def test_a_fault_in_a_later_stretch_is_found():
    x = np.ones(200_000)
    x[150_000] = -1
    with pytest.raises(fd.FlowError, match="'y'.*at sample 150000"):
        fd.simulate(fd.equations("y = log(x)"), x, threads=3)


def test_the_environment_sets_the_default(monkeypatch, started):
    graph, x = fd.equations("y = exp(x)"), np.zeros(200_000)
    monkeypatch.setenv("FLOWDSP_THREADS", "1")
    fd.Simulator(graph).process(x)
    assert not started
    monkeypatch.setenv("FLOWDSP_THREADS", "all")
    with pytest.raises(fd.FlowError, match="FLOWDSP_THREADS is 'all'"):
        fd.Simulator(graph).process(x)


def test_a_numpy_block_is_called_by_one_thread(started):
    graph = fd.Graph()
    doubled = fd.block(lambda x: ops.host(lambda v: 2 * v, x, shape=()))
    graph.output("y", graph.add(doubled, graph.input("x")))
    x = RNG.standard_normal((100, 32))
    assert same_bits(fd.simulate(graph, x, threads=2)["y"], 2 * x)
    assert not started


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot send itself Ctrl-C")
def test_ctrl_c_stops_a_helper_and_waits_for_it():
    has_begun, events = threading.Event(), []

    def task():
        if threading.current_thread() is threading.main_thread():
            has_begun.wait()
            return
        has_begun.set()
        try:
            for _ in range(2):
                time.sleep(0.05)
                os.kill(os.getpid(), SIGINT)
            for _ in range(100):
                time.sleep(0.05)
                stop_if_run_failed()
            events.append("ran to its end")
        finally:
            events.append("stopped")

    with pytest.raises(KeyboardInterrupt):
        run_together([task, task], 2)
    assert events == ["stopped"]
    stop_if_run_failed()


def test_a_run_goes_on_if_no_thread_can_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    x = RNG.standard_normal(200_000)
    assert same_bits(fd.simulate(fd.equations("y = 2 * x"), x, threads=3)["y"], 2 * x)


def test_no_branch_takes_values_that_another_refuses():
    graph, sos = fd.Graph(), signal.butter(40, 0.2, output="sos")
    x = graph.input("x")
    graph.output("first", graph.add("filter", graph.add("gain", x, value=1.0, name="g"), sos=sos))
    line = graph.add("tapped_delay", graph.add("one_pole", x, pole=0.5), taps=200)

    def negated(x, *, in_numpy=False):
        return ops.host(np.negative, 2 * x, shape=x.shape) if in_numpy else -2 * x

    graph.output("second", graph.add(fd.block(negated), line, name="last"))
    samples = RNG.standard_normal(200)
    simulator = fd.Simulator(graph)
    simulator.process(samples[:100])
    assert isinstance(simulator._engine, parts.PartedEngine)
    with pytest.raises(fd.FlowError, match="must remember"):
        simulator.set({"g": 2.0, "last.in_numpy": True})
    wanted = signal.sosfilt(sos, samples)[100:]
    np.testing.assert_allclose(simulator.process(samples[100:])["first"], wanted, atol=1e-9)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux clears pages on request")
def test_clearing_pages_ahead_of_a_loop_changes_no_sample(monkeypatch, started):
    monkeypatch.setattr(fresh_pages, "_LEAST_BYTES", 1)
    x = RNG.standard_normal(1_000_000)
    y = fd.simulate(fd.equations("y = x + 0.5 * y[n-1]"), x, threads=2)["y"]
    np.testing.assert_allclose(y, signal.lfilter([1], [1, -0.5], x), atol=1e-12)
    assert started
