"""Converters say when they are overloaded."""

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.analysis import measures

TONE = np.sin(2 * np.pi * 101.3 / 64000 * np.arange(65536))


def converter(kind, **params):
    graph = fd.Graph(fs=64000)
    graph.output("y", graph.add(kind, graph.input("x"), **params))
    return graph


@pytest.mark.parametrize("order, bits, level", [(2, 2, 0.6), (2, 1, 1.05), (1, 1, 1.05), (3, 4, 1)])
def test_an_overloaded_sigma_delta_warns_once(order, bits, level):
    simulator = fd.Simulator(converter("sigma_delta", order=order, bits=bits))
    with pytest.warns(fd.FlowWarning, match="overloaded") as caught:
        for chunk in np.split(level * TONE, 4):
            simulator.process(chunk)
    assert len(caught) == 1


@pytest.mark.parametrize("order, level", [(1, 1), (2, 0.9)])
def test_a_loop_that_follows_its_input_is_quiet(order, level):
    out = fd.simulate(converter("sigma_delta", order=order), level * TONE)
    assert not out.counts and measures.sinad(out["y"], band=500, fs=64000) > 40


def test_symmetric_levels():
    y = fd.simulate(converter("sigma_delta", order=2, bits=2, symmetric=True), 0.6 * TONE)["y"]
    np.testing.assert_allclose(np.unique(y), [-1, -1 / 3, 1 / 3, 1])
    assert measures.sinad(y, band=500, fs=64000) == pytest.approx(83, abs=2)


@pytest.mark.parametrize(
    "kind, x", [("flash_adc", [-2, 0, 2]), ("sar_adc", [-2, 0, 2]), ("r2r_dac", [-1, 3, 9])]
)
def test_wired_converters_count_what_they_clip(kind, x):
    options = {"hold": False} if kind == "r2r_dac" else {}
    counts = fd.simulate(converter(kind, bits=3, **options), x).counts
    assert sum(sum(events.values()) for events in counts.values()) == 2
