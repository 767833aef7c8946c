"""A NaN or an infinity is traced to the block and the sample at which it began."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd

engines = pytest.mark.parametrize("engine", ["llvm", "reference"])


def logarithm_then_delay(length):
    graph = fd.Graph(fs=100)
    level = graph.add("log", graph.input("x"), name="level")
    graph.output("y", graph.add("filter", level.delay(length), b=np.ones(20)))
    return graph


@engines
def test_the_first_block_and_sample_are_named(engine):
    x = np.ones((60, 2))
    x[[17, 30], [1, 0]] = -1
    with pytest.raises(
        fd.FlowError, match=r"test_faults.py:\d+: block 'level'.*sample 17 \(0.17 s"
    ):
        fd.simulate(logarithm_then_delay(5), x, engine=engine)


@engines
def test_bad_data_is_blamed_on_the_input(engine):
    with pytest.raises(fd.FlowError, match="block 'x'.*sample 2 .*sample of the data"):
        fd.simulate(fd.realize(([1], [1, -0.5])), [1, 2, np.nan, 4], engine=engine)


@engines
def test_an_unstable_loop_is_named_where_it_overflows(engine):
    graph = fd.realize(([1], [1, -4]), "direct1")
    with pytest.raises(fd.FlowError, match="block 'a1'.*sample 512 .*unstable"):
        fd.simulate(graph, [1], samples=600, engine=engine)


def test_a_section_in_a_bank_is_named():
    sos = np.tile([1, 0.5, 0.25, 1, -0.5, 0.06], (6, 1))
    sos[3, 4] = -3
    x = np.ones(2000)
    errors = []
    for engine in ("llvm", "reference"):
        with pytest.raises(fd.FlowError) as caught:
            fd.simulate(fd.realize(sos, "cascade"), x[:700], engine=engine)
        errors.append((caught.value.block, caught.value.problem))
    first = np.argmin(np.isfinite(signal.sosfilt(sos, x)))
    assert errors[0] == errors[1] and f"sample {first} " in errors[0][1]


@pytest.mark.parametrize("chunk", [64, 30_000, 400_000])
def test_a_fault_that_waits_in_a_long_delay_is_traced_across_chunks(chunk):
    x, simulator = np.ones(400_000), fd.Simulator(logarithm_then_delay(20_000))
    x[345_678] = 0
    with pytest.raises(fd.FlowError, match="block 'level'.*sample 345678 "):
        for start in range(0, len(x), chunk):
            simulator.process(x[start : start + chunk])


@engines
def test_the_run_may_go_on_with_or_without_a_warning(engine):
    graph, x = logarithm_then_delay(0), [1.0, -1.0, 1.0]
    with pytest.warns(fd.FlowWarning, match="block 'level'.*sample 1 "):
        assert np.isnan(fd.simulate(graph, x, engine=engine, nonfinite="warn")["y"][1])
    assert np.isnan(fd.simulate(graph, x, engine=engine, nonfinite="ignore")["y"][1])


@engines
def test_an_infinity_that_is_never_selected_is_no_fault(engine):
    graph = fd.Graph()
    x = graph.input("x")
    graph.output("y", graph.add("select", x, 1 / x, x))
    assert fd.simulate(graph, [2, 0, 4], engine=engine)["y"].tolist() == [0.5, 0, 0.25]


@engines
def test_the_time_of_a_fault_is_on_the_clock_of_its_block(engine):
    graph = fd.Graph(fs=100)
    slow = graph.add("downsample", graph.input("x"), factor=4)
    graph.output("y", graph.add("log", slow, name="level"))
    x = np.ones(40)
    x[20] = -1
    with pytest.raises(fd.FlowError, match=r"block 'level'.*sample 5 \(0.2 s"):
        fd.simulate(graph, x, engine=engine)


@engines
@pytest.mark.parametrize("clean_chunks", [0, 3])
def test_a_nan_that_a_comparison_hides_gives_one_warning(engine, clean_chunks):
    graph = fd.Graph()
    graph.output("above", graph.input("x") > 0)
    simulator = fd.Simulator(graph, engine=engine)
    spoiled = np.array([1, np.nan])
    for _ in range(clean_chunks):
        simulator.process(np.ones(2))
    with pytest.warns(fd.FlowWarning, match="an input holds a NaN"):
        simulator.process(spoiled)
    assert simulator.process(spoiled)["above"].tolist() == [1, 0]
    assert fd.simulate(graph, spoiled, nonfinite="ignore")["above"].tolist() == [1, 0]
