"""On seeded random graphs, no engine, chunking, processor or file changes a bit."""

import pickle
import platform

import numpy as np
import pytest
from random_graphs import random_cuts, random_graph, same_bits

import flowdsp as fd
from flowdsp.backends.llvm import jit

FAMILIES = {
    "feedback": {"functions": True},
    "rates": {"rates": True},
    "frames": {"frames": True, "rates": True},
    "lanes": {"lanes": True, "functions": True},
    "fixed": {"fixed": True, "rates": True, "frames": True},
}
everywhere = pytest.mark.parametrize("family", FAMILIES)


def case(family, seed, length):
    channels = [(), (), (2,), (), (5,)][seed % 5]
    x = 0.5 * np.random.default_rng(seed).standard_normal((length, *channels))
    return random_graph(seed, size=6, **FAMILIES[family]), x


def assert_same(got, wanted):
    assert got.keys() == wanted.keys()
    for name in wanted:
        assert same_bits(got[name], wanted[name]), name


def joined(results):
    return {name: np.concatenate([each[name] for each in results]) for name in results[0]}


@everywhere
@pytest.mark.parametrize("seed", range(20))
def test_the_engines_agree(family, seed):
    graph, x = case(family, seed, 80)
    compiled, reference = (fd.simulate(graph, x, engine=name) for name in ("llvm", "reference"))
    assert_same(compiled, reference)
    assert compiled.counts == reference.counts
    assert compiled.fs == reference.fs


@everywhere
@pytest.mark.parametrize("engine, length, seeds", [("llvm", 5000, 20), ("reference", 60, 3)])
def test_chunks_are_invisible(family, engine, length, seeds):
    for seed in range(seeds):
        graph, x = case(family, seed, length)
        simulator = fd.Simulator(graph, engine=engine)
        results = [simulator.process(chunk) for chunk in np.split(x, random_cuts(seed, length))]
        whole = fd.simulate(graph, x, engine=engine)
        assert_same(joined(results), whole)
        assert results[-1].counts == whole.counts


@everywhere
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="needs an x86 processor")
def test_a_generic_processor_gives_the_same_bits(family, monkeypatch):
    cases = [case(family, seed, 300) for seed in range(12)]
    wanted = [fd.Simulator(graph).process(x) for graph, x in cases]
    generic = jit.Processor("x86-64")
    monkeypatch.setattr(jit, "host", lambda: generic)
    for (graph, x), result in zip(cases, wanted, strict=True):
        assert_same(fd.Simulator(graph).process(x), result)
    assert generic.compiled and generic.doubles == 2


@everywhere
@pytest.mark.parametrize("seed", range(6))
def test_saving_flattening_and_networkx_change_nothing(family, seed, tmp_path):
    graph, x = case(family, seed, 200)
    fd.save(graph, tmp_path / "a.yaml")
    loaded = fd.load(tmp_path / "a.yaml")
    fd.save(loaded, tmp_path / "b.yaml")
    assert (tmp_path / "a.yaml").read_bytes() == (tmp_path / "b.yaml").read_bytes()
    wanted = fd.simulate(graph, x)
    for twin in (loaded, fd.flatten(graph), fd.Graph.from_networkx(graph.to_networkx())):
        assert_same(fd.simulate(twin, x), wanted)


@everywhere
@pytest.mark.parametrize("engine", ["llvm", "reference"])
def test_copies_go_on_exactly(family, engine):
    graph, x = case(family, 2, 70)
    simulator = fd.Simulator(graph, engine=engine)
    first = simulator.process(x[:31])
    twins = [simulator.copy(), pickle.loads(pickle.dumps(simulator))]
    wanted = simulator.process(x[31:])
    for twin in twins:
        assert_same(twin.process(x[31:]), wanted)
    simulator.reset()
    assert_same(simulator.process(x[:31]), first)
