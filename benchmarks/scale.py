"""Print how compile time grows with a graph, and memory with a file: python benchmarks/scale.py"""

from __future__ import annotations

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

import flowdsp as fd


def transversal(blocks: int) -> fd.Graph:
    return fd.realize(np.linspace(1, 2, blocks // 2), "transversal")


def cascade(blocks: int) -> fd.Graph:
    return fd.realize(np.tile(signal.butter(2, 0.3, output="sos"), (blocks // 9, 1)), "cascade")


def irregular(blocks: int) -> fd.Graph:
    """Random gains, adders, limiters, delays and small loops, with nothing to roll or to share."""
    rng = random.Random(blocks)
    graph = fd.Graph()
    recent = [graph.input("x")]
    count = 0
    while count < blocks:
        x = recent[-1]
        other = rng.choice(recent[-8:])
        kind = rng.randrange(5)
        if kind == 0:
            y = graph.feedback()
            y.define(x + rng.random() * y.delay(rng.randint(1, 3)))
        elif kind == 1:
            y = graph.add("clip", x - other.delay(rng.randint(1, 20)))
        else:
            y = rng.random() * x + rng.random() * other
        recent.append(y)
        count += 3
    graph.output("y", recent[-1])
    return graph


def seconds_to_first_sample(make: Callable[[int], fd.Graph], blocks: int) -> float:
    start = time.perf_counter()
    fd.simulate(make(blocks), [1.0])
    return time.perf_counter() - start


def streaming_megabytes(minutes: int) -> float:
    """Return the peak memory of `flowdsp run echo` from one stereo 44.1 kHz WAV to another."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = (Path(folder) / name for name in ("in.wav", "out.wav"))
        second = np.random.default_rng(0).uniform(-0.1, 0.1, (44100, 2))
        with soundfile.SoundFile(source, "w", 44100, 2, "PCM_16") as file:
            for _ in range(60 * minutes):
                file.write(second)
        # A small process in between, because a child's peak starts from that of its parent.
        code = "import os, sys; child = os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]); "
        code += "print(os.wait4(child, 0)[2].ru_maxrss)"
        command = [sys.executable, "-m", "flowdsp", "run", "echo", "-q", "-i", source, "-o", target]
        peak = subprocess.check_output([sys.executable, "-c", code, *map(os.fspath, command)])
        assert soundfile.info(target).frames == 60 * minutes * 44100
        return int(peak) / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    sizes = (2002, 5000, 10000)
    print(f"| Build and compile | {' | '.join(f'{n} blocks' for n in sizes)} |\n|---|--:|--:|--:|")
    for make in (transversal, cascade, irregular):
        times = " | ".join(f"{seconds_to_first_sample(make, n):.2f} s" for n in sizes)
        print(f"| {make.__name__} | {times} |", flush=True)
    print("\n| Stereo WAV through the echo | Peak memory |\n|---|--:|")
    for minutes in (6, 60):
        print(f"| {minutes} minutes | {streaming_megabytes(minutes):.0f} MB |", flush=True)
