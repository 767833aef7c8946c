"""What every graph of the standard library must survive."""

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.engine.simulator import default_samples
from flowdsp.files import library
from flowdsp.model.elaborate import elaborate
from flowdsp.model.flatten import flat_graph

NAMES = list(library.paths())
SYSTEMS = [name for name in NAMES if library.subject(name) != "blocks"]
#: About how many equations the reference engine works out for one system.
REFERENCE_STEPS = 300


@pytest.mark.parametrize("name", NAMES)
def test_it_passes_the_check(cli, name):
    result = cli("check", name)
    assert result.stdout.startswith(f"{name}: ok")
    assert not result.stderr


def assert_begins(whole, results):
    for name, samples in whole.items():
        joined = np.concatenate([result[name] for result in results])
        np.testing.assert_array_equal(joined, samples[: len(joined)], name, strict=True)
        assert results[0].fs[name] == whole.fs[name]


@pytest.mark.parametrize("name", SYSTEMS)
def test_saving_flattening_chunks_and_engines_keep_its_bits(name, tmp_path):
    graph = fd.load(name)
    netlist = elaborate(graph, feeds={})
    samples = default_samples(netlist)
    fd.save(graph, tmp_path / "saved.yaml")
    whole = fd.simulate(fd.load(tmp_path / "saved.yaml"))
    assert all(len(y) for y in whole.values())

    flat = fd.Simulator(flat_graph(netlist, netlist.rates.fs))
    cuts = np.sort(np.random.default_rng(0).integers(1, samples + 1, 4))
    chunks = [flat.process(samples=size) for size in np.diff([0, 0, 1, *cuts, samples]).tolist()]
    assert_begins(whole, chunks)
    if name == "heart_rate":  # `simulate` completes this one by itself, and a stream must ask.
        chunks.append(flat.complete())
        assert_begins(whole, chunks)
    assert all(sum(len(chunk[key]) for chunk in chunks) == len(y) for key, y in whole.items())

    # Where the first output is far off, as after a long frame, the plain engine is too slow.
    steps = sum(instance.clock.rate for instance in netlist.instances.values())
    wait = min(netlist.instances[port.block].timing.lag for port in netlist.outputs.values())
    few = min(samples, max(int(REFERENCE_STEPS / steps), int(wait) + 1))
    if few * steps <= 8 * REFERENCE_STEPS:
        assert_begins(whole, [fd.simulate(graph, samples=few, engine="reference")])
