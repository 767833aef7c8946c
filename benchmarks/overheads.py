"""What each call, each process and each point of a sweep costs."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from filters import sections
from rows import NOISE, Row, Run
from scipy import signal

import flowdsp as fd


def chunks() -> Iterator[Row]:
    sos = sections(4)
    pieces = np.split(NOISE[: 2**16], 2**10)
    simulator = fd.Simulator(fd.realize(sos, "cascade"))

    def ours() -> Any:
        return [simulator.process({"x": piece})["y"] for piece in pieces]

    def theirs() -> Any:
        state = np.zeros((4, 2))
        results = []
        for piece in pieces:
            y, state = signal.sosfilt(sos, piece, zi=state)
            results.append(y)
        return results

    np.testing.assert_allclose(ours(), theirs(), atol=1e-9)
    yield Row("1024 chunks of 64 samples, 4 biquads", "sosfilt with zi", 3, ours, [theirs])


def python(*words: str) -> Run:
    """Return a run of Python that keeps its bytecode, as an installed package has it."""
    variables = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, *words]
    return partial(subprocess.run, command, check=True, capture_output=True, env=variables)


def start_up() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        source, target = (str(Path(folder) / name) for name in ("in.wav", "out.wav"))
        fd.write_signal(source, 0.1 * NOISE[:44100], 44100)
        ours = python("-m", "flowdsp", "run", "echo", "-i", source, "-o", target)
        theirs = python("-c", "import scipy.signal")
        yield Row(
            "flowdsp run echo on 1 s, whole process", "import scipy.signal", 1, ours, [theirs]
        )
    ours, theirs = python("-m", "flowdsp", "run", "echo"), python("-c", "import numpy")
    yield Row("flowdsp run echo, whole process", "3 times import numpy", 1, ours, [theirs], scale=3)


def long_filter() -> Iterator[Row]:
    taps = NOISE[:24000]

    def ours() -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fd.FlowWarning)  # which recommends `convolve`
            return fd.simulate(fd.realize(taps, "transversal"), [1.0, 0.0])["y"]

    np.testing.assert_array_equal(ours(), taps[:2])
    yield Row("24,000 literal taps, to the first sample", "3 s", 1, ours, [], seconds=3)


def sweep() -> Iterator[Row]:
    grid = {"decay": np.linspace(0, 0.9, 1000)}
    run = partial(fd.sweep, fd.load("echo"), grid, NOISE[:44100], measure="rms(y)", fs=44100)
    assert run().rows == run(workers=1).rows
    yield Row(
        "a sweep of 1000 points on all cores", "one core", 1.6, run, [partial(run, workers=1)]
    )
