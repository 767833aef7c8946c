"""Print how compile time grows with a graph, and memory with a file: python benchmarks/scale.py"""

from __future__ import annotations

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from PIL import Image
from scipy import signal

import flowdsp as fd

AUDIO_COMMANDS = ("run echo -o out.wav", "run echo --plot out.png", "quantize echo --bits 16")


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


def peak_megabytes(folder: str, arguments: str) -> float:
    """Run flowdsp in a folder, and return its peak memory."""
    # A small process in between, because a child's peak starts from that of its parent.
    code = "import os, sys; child = os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]); "
    code += "_, status, usage = os.wait4(child, 0); print(usage.ru_maxrss); sys.exit(status != 0)"
    command = [sys.executable, "-c", code, sys.executable, "-m", "flowdsp", *arguments.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"flowdsp {arguments} failed:\n{done.stderr}")
    return int(done.stdout.split()[-1]) / (1e6 if sys.platform == "darwin" else 1e3)


def audio_megabytes(minutes: int) -> list[float]:
    """Return the peak memory of each of `AUDIO_COMMANDS` on a stereo 44.1 kHz WAV."""
    with tempfile.TemporaryDirectory() as folder:
        second = np.random.default_rng(0).uniform(-0.1, 0.1, (44100, 2))
        with soundfile.SoundFile(Path(folder) / "in.wav", "w", 44100, 2, "PCM_16") as file:
            for _ in range(60 * minutes):
                file.write(second)
        peaks = [peak_megabytes(folder, f"{command} -i in.wav") for command in AUDIO_COMMANDS]
        assert soundfile.info(Path(folder) / "out.wav").frames == 60 * minutes * 44100
        return peaks


def picture_megabytes() -> float:
    """Return the peak memory of `jpeg_coder` on a picture of 12 megapixels: waves and grain."""
    rows, columns = np.ogrid[:3000, :4000]
    grain = np.random.default_rng(0).normal(0, 8, (3000, 4000))
    levels = 128 + 80 * np.sin(rows / 37) * np.cos(columns / 23) + grain
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(levels.clip(0, 255).astype(np.uint8)).save(Path(folder) / "in.png")
        peak = peak_megabytes(folder, "run jpeg_coder -i in.png -o out.png")
        with Image.open(Path(folder) / "out.png") as coded:
            assert np.std(np.asarray(coded) - levels) < 12
        return peak


if __name__ == "__main__":
    sizes = (2002, 5000, 10000)
    print(f"| Build and compile | {' | '.join(f'{n} blocks' for n in sizes)} |\n|---|--:|--:|--:|")
    for make in (transversal, cascade, irregular):
        times = " | ".join(f"{seconds_to_first_sample(make, n):.2f} s" for n in sizes)
        print(f"| {make.__name__} | {times} |", flush=True)
    print("\n| Peak memory on stereo WAV | 1 minute | 10 minutes |\n|---|--:|--:|")
    peaks = zip(AUDIO_COMMANDS, audio_megabytes(1), audio_megabytes(10), strict=True)
    for command, short, long in peaks:
        print(f"| `{command}` | {short:.0f} MB | {long:.0f} MB |", flush=True)
    print("\n| Peak memory on a picture | 12 megapixels |\n|---|--:|")
    print(f"| `run jpeg_coder` | {picture_megabytes():.0f} MB |")
