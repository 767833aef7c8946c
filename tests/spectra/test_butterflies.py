from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import flowdsp as fd


def flow_graph(size, **params):
    g = fd.Graph()
    x = g.input(shape=params.get("samples", size))
    g.output("y", g.add("radix2_fft", x, size=size, name="fft", **params))
    return g


def noise(size):
    return np.random.default_rng(size).standard_normal((1, size, 2)) @ [1, 1j]


BOTH = [(size, form) for size in (2, 4, 8, 16, 32, 64, 1024) for form in ("time", "frequency")]


@pytest.mark.parametrize(
    "size, decimation", [*BOTH, (128, "time"), (256, "frequency"), (512, "time")]
)
def test_butterflies_match_numpy(size, decimation):
    engine = "llvm" if size <= 16 else "reference"
    y = fd.simulate(flow_graph(size, decimation=decimation), noise(size), engine=engine)["y"]
    assert abs(y - np.fft.fft(noise(size))).max() < 1e-10


@pytest.mark.parametrize("decimation", ["time", "frequency"])
def test_inverse_and_its_counts_of_operations(decimation):
    g = flow_graph(16, decimation=decimation, inverse=True)
    assert_allclose(fd.simulate(g, noise(16))["y"], np.fft.ifft(noise(16)), atol=1e-14)
    made = Counter(spec.type for spec in fd.flatten(g).blocks.values())
    assert made == {"gain": 8 * 4 + 16, "add": 16 * 4, "split": 1, "join": 1}


@pytest.mark.parametrize(
    "decimation, stages",
    [
        ("frequency", [[4, 6, -2, 2j], [10, -2, -2 + 2j, -2 - 2j]]),
        ("time", [[4, -2, 6, -2], [10, -2 + 2j, -2, -2 - 2j]]),
    ],
)
def test_node_values_can_be_probed(decimation, stages):
    nodes = [[f"fft/s{stage}_{k}" for k in range(4)] for stage in (1, 2)]
    g = fd.load("fft_butterflies", size=4, decimation=decimation)
    out = fd.simulate(g, probe=nodes[0] + nodes[1])
    assert [[out[node][0] for node in stage] for stage in nodes] == stages


def test_short_input_is_padded_and_ports_may_be_scalars():
    g = fd.Graph()
    inputs = [g.add("constant", value=v) for v in (1, 2, 3)]
    g.output("y", g.add("radix2_fft", inputs, size=4, samples=3, ports="scalars")["y1"])
    assert fd.simulate(g, samples=1)["y"].tolist() == [-2 - 2j]


def test_a_flat_flow_graph_can_be_saved(tmp_path):
    fd.save(fd.flatten(flow_graph(8)), tmp_path / "fft.yaml")
    again = fd.simulate(fd.load(tmp_path / "fft.yaml"), noise(8))["y"]
    assert_array_equal(again, fd.simulate(flow_graph(8), noise(8))["y"])


def test_wrong_sizes_are_refused():
    with pytest.raises(fd.FlowError, match="size: 16 and samples: 12"):
        fd.flatten(flow_graph(12))
    g = fd.Graph()
    g.output("y", g.add("radix2_fft", g.input(shape=8), size=4))
    with pytest.raises(fd.FlowError, match="a frame of 4 elements, not of 8"):
        fd.flatten(g)
