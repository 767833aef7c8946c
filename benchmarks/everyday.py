"""Everyday functions, sources and pictures against NumPy and SciPy, and the check of outputs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from rows import NOISE, Row, Run
from scipy import ndimage, stats

import flowdsp as fd
from flowdsp.files.graph_reader import loads

FS = 48000
LENGTH = 2**19
X = NOISE[:LENGTH]
OTHER = NOISE[LENGTH:]


def checked(graph: fd.Graph, inputs: Any, peers: list[Run], latency: int = 0) -> Run:
    """Check a graph's output `y` against each peer's, and return a function that runs it again.

    Args:
        inputs: None for a graph that has only sources.
        latency: How many of the last samples may still be on their way.
    """
    simulator = fd.Simulator(graph)
    run = partial(simulator.process, inputs, samples=LENGTH if inputs is None else None)
    got = run()["y"]
    for peer in peers:
        wanted = peer()
        assert len(got) >= len(wanted) - latency, f"{len(got)} samples, not {len(wanted)}"
        np.testing.assert_allclose(got, wanted[: len(got)], rtol=0, atol=1e-8)
    return run


def functions() -> Iterator[Row]:
    positive = np.abs(X) + 0.01
    z = X + 1j * OTHER
    cases = (
        ("tanh(5 * x)", X, lambda: np.tanh(5 * X)),
        ("exp(x)", X, partial(np.exp, X)),
        ("log(x)", positive, partial(np.log, positive)),
        ("sin(x)", X, partial(np.sin, X)),
        ("atan2(q, i)", {"q": OTHER, "i": X}, partial(np.arctan2, OTHER, X)),
        ("x^1.7", positive, partial(np.power, positive, 1.7)),
        ("abs(z)", z, partial(np.abs, z)),
    )
    for formula, inputs, theirs in cases:
        ours = checked(fd.equations(f"y = {formula}"), inputs, [theirs])
        work = f"{formula}, complex" if inputs is z else formula
        yield Row(work, "NumPy", 1.2, ours, [theirs])


def check_standard_normal(samples: Any) -> None:
    """Allow each moment, and the correlation of neighbours, five times its standard error."""
    assert samples.shape == (LENGTH,)
    allowed = 5 / np.sqrt(LENGTH)
    assert abs(samples.mean()) < allowed
    assert abs(samples.var() - 1) < allowed * np.sqrt(2)
    assert abs(stats.skew(samples)) < allowed * np.sqrt(6)
    assert abs(stats.kurtosis(samples)) < allowed * np.sqrt(24)
    assert abs(np.mean(samples[1:] * samples[:-1])) < allowed
    assert stats.kstest(samples, "norm").pvalue > 1e-4


def noise() -> Iterator[Row]:
    ours = partial(fd.Simulator(fd.equations("y = noise()")).process, samples=LENGTH)
    theirs = partial(np.random.default_rng(0).standard_normal, LENGTH)
    check_standard_normal(ours()["y"])
    check_standard_normal(theirs())
    yield Row("Gaussian noise", "standard_normal", 1.5, ours, [theirs])


SINES = """
fs: 48000
outputs: [y]
blocks:
  partials: {type: sine, for: {k: range(16) + 1}, frequency: 110.3 * k, amplitude: 1 / k}
  y: sum(partials)
"""


def sines() -> Iterator[Row]:
    def theirs() -> Any:
        phase = 2 * np.pi * 110.3 / FS * np.arange(LENGTH)
        y = np.zeros(LENGTH)
        for k in range(1, 17):
            y += np.sin(k * phase) * (1 / k)
        return y

    yield Row("16 sines added", "NumPy", 5, checked(loads(SINES), None, [theirs]), [theirs])


MEDIAN = """
inputs: {x: {shape: [512, 1024]}}
outputs: [y]
blocks:
  y: median_filter(x, size=3, border='edge')
"""


def median() -> Iterator[Row]:
    picture = X.reshape(512, 1024)

    def theirs() -> Any:
        return ndimage.median_filter(picture, size=3, mode="nearest")[np.newaxis]

    ours = checked(loads(MEDIAN), picture[np.newaxis], [theirs])
    yield Row("3 x 3 median of a picture", "scipy.ndimage", 5, ours, [theirs])
