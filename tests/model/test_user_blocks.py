import math

import numpy as np
import pytest

import flowdsp as fd

X = np.random.default_rng(0).standard_normal(40)
engines = pytest.mark.parametrize("engine", ["llvm", "reference"])


@fd.block
def soft_limit(x, *, drive=2):
    return np.tanh(drive * x)


@fd.block(state={"total": 0}, outputs=["before", "after"])
def leaky_sum(now, x, *, seconds=1, fs):
    before = now.total
    now.total = math.exp(-1 / (seconds * fs)) * before + x
    now.count("rises", now.total > before)
    return before, now.total


@engines
def test_a_function_is_a_block_type_in_files_too(engine, tmp_path):
    (tmp_path / "g.yaml").write_text(
        "inputs: [x]\noutputs: [y]\nblocks: {y: {type: soft_limit, drive: 1 + 2, in: x}}"
    )
    y = fd.simulate(fd.load(tmp_path / "g.yaml"), X, engine=engine)["y"]
    np.testing.assert_allclose(y, np.tanh(3 * X), rtol=1e-15)


@engines
def test_state_breaks_a_loop_at_the_port_that_has_no_feedthrough(engine):
    graph = fd.Graph(fs=10)
    total = graph.feedback()
    total.define(graph.add(leaky_sum, graph.input("x") - 0.5 * total["before"], name="sum"))
    graph.output("y", total["after"])
    out, wanted = fd.simulate(graph, X, engine=engine), [0.0]
    for x in X:
        wanted.append(math.exp(-0.1) * wanted[-1] + (x - 0.5 * wanted[-1]))
    assert out["y"].tolist() == wanted[1:]
    assert out.counts == {"sum": {"rises": int(np.sum(np.diff(wanted) > 0))}}


@engines
def test_a_source_knows_the_number_of_its_sample(engine):
    graph = fd.Graph()
    graph.output("y", graph.add(fd.block(name="squares")(lambda now: now.n * now.n % 7)))
    assert fd.simulate(graph, samples=6, engine=engine)["y"].tolist() == [0, 1, 4, 2, 2, 4]


@pytest.mark.parametrize(
    "equation, message",
    [
        (lambda x: x if x > 0 else 0, "cannot branch on a signal. Use ops.where"),
        (lambda x: math.sin(x), "not a Python number. Use the functions of flowdsp.ops"),
        (lambda x: np.median(x), "numpy.median cannot be compiled"),
        (lambda x: None, "None is not a number"),
        (lambda x: (x, x), "gives 2 values, not 1"),
        (lambda now, x: now.memory, "unknown state 'memory'"),
    ],
)
def test_mistakes_in_an_equation_are_explained(equation, message):
    graph = fd.Graph()
    graph.output("y", graph.add(fd.block(name="faulty")(equation), graph.input("x"), name="mine"))
    with pytest.raises(fd.FlowError, match=f"block 'mine': .*{message}"):
        fd.Simulator(graph)


def test_a_built_in_cannot_be_replaced():
    with pytest.raises(fd.FlowError, match="'gain' is a built-in"):
        fd.block(name="gain")(lambda x: x)
