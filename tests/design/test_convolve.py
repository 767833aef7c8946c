"""`convolve` against SciPy's convolution."""

import re

import numpy as np
import pytest
from c_programs import check_exports, needs_gcc
from scipy import signal

import flowdsp as fd

RNG = np.random.default_rng(3)
X = RNG.standard_normal(20_000)


def convolver(h, latency=0, shape=None):
    graph = fd.Graph()
    graph.output("y", graph.add("convolve", graph.input("x", shape=shape), h=h, latency=latency))
    return graph


def convolved(x, h):
    return signal.fftconvolve(x, h)[: len(x)]


@pytest.mark.parametrize("taps", [1, 300, 513, 8192, 8193, 15_000])
def test_every_sample_comes_at_once_and_is_that_of_the_filter(taps):
    h = RNG.standard_normal(taps)
    np.testing.assert_allclose(fd.simulate(convolver(h), X)["y"], convolved(X, h), atol=1e-10)


@pytest.mark.parametrize("latency", [1, 255, 1000, 10**6])
def test_latency_only_makes_the_samples_wait(latency):
    h = RNG.standard_normal(9000)
    early = fd.simulate(convolver(h, latency), X)["y"]
    assert len(X) - min(latency, len(h)) <= len(early) < len(X)
    whole = fd.simulate(convolver(h, latency), X, complete=True)["y"]
    np.testing.assert_allclose(whole, convolved(X, h), atol=1e-10)


def test_any_chunking_gives_the_same_bits():
    graph = convolver(RNG.standard_normal(9000))
    simulator = fd.Simulator(graph)
    chunks = np.split(X, [1, 64, 65, 300, 4096, 4097, 4200, 15_000])
    joined = np.concatenate([simulator.process(chunk)["y"] for chunk in chunks])
    np.testing.assert_array_equal(joined, fd.simulate(graph, X)["y"])


def test_stereo_and_complex():
    x, h = X[:3000], RNG.standard_normal((2, 700))
    pair = np.stack([x, x[::-1]], axis=1)
    cases = [
        (convolver(h), x, [(x, h[0]), (x, h[1])]),
        (convolver(h, shape=[2]), pair, [(x, h[0]), (x[::-1], h[1])]),
        (convolver(h[0], shape=[2]), pair, [(x, h[0]), (x[::-1], h[0])]),
    ]
    for graph, given, channels in cases:
        expected = np.stack([convolved(*channel) for channel in channels], axis=1)
        np.testing.assert_allclose(fd.simulate(graph, given)["y"], expected, atol=1e-11)
    for given, taps in ((x + 1j * x[::-1], h[0]), (x, h[0] + 1j * h[1])):
        result = fd.simulate(convolver(taps), given)["y"]
        np.testing.assert_allclose(result, convolved(given, taps), atol=1e-11)


def test_it_can_lie_in_a_loop():
    h = RNG.standard_normal(600) / 100
    graph = fd.equations("y = x + convolve(y[n-1], h=h)", h=h)
    expected = signal.lfilter([1], [1, *-h], X[:1500])
    np.testing.assert_allclose(fd.simulate(graph, X[:1500])["y"], expected, atol=1e-11)


def test_a_very_long_filter_points_to_it():
    with pytest.warns(fd.FlowWarning, match="convolve"):
        fd.flatten(
            fd.equations("y = filter(x, b=h)", h=np.pad([1.0], (0, 9000)) + np.arange(9001) % 2)
        )


@needs_gcc
def test_it_exports_as_c(tmp_path):
    h = np.random.default_rng(0).standard_normal(1500)
    check_exports(tmp_path, [fd.export_c(convolver(h), tmp_path)])


def test_the_exported_test_program_reaches_the_partitions(tmp_path):
    h = np.random.default_rng(0).standard_normal(1500)
    other = np.concatenate([h[:-1], [0.5]])
    *_, test = fd.export_c(convolver(h), tmp_path / "right")
    *_, other_test = fd.export_c(convolver(other), tmp_path / "other")
    numbers = [re.findall(r"-?\d[\w.+-]*", path.read_text()) for path in (test, other_test)]
    assert len(numbers[0]) > 2 * len(h)
    assert numbers[0] != numbers[1]


def test_a_response_with_a_column_for_each_channel_is_refused():
    with pytest.raises(fd.FlowError, match=r"3000 responses, each of length 2.*transpose"):
        fd.simulate(convolver(np.ones((3000, 2))), X[:10])


def test_a_response_given_by_position_is_explained():
    with pytest.raises(fd.FlowError, match=r"by keyword.*h, latency"):
        fd.simulate(fd.equations("y = convolve(x, room)", room=[1, 2]), X[:10])
