"""Fixed filters against SciPy, NumPy, Faust, soxr and CMSIS-DSP."""

from __future__ import annotations

import ctypes
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from rows import NOISE, RNG, SAMPLES, Row, Run, runner
from scipy import signal

import flowdsp as fd


def sections(count: int) -> Any:
    return signal.butter(2 * count, 0.2, output="sos")


def biquads() -> Iterator[Row]:
    for count, channels, target in ((1, 1, 2), (4, 1, 2.5), (8, 1, 2.5), (4, 8, 4), (8, 8, 9)):
        sos = sections(count)
        x = RNG.standard_normal((SAMPLES, channels)) if channels > 1 else NOISE
        ours = runner(fd.realize(sos, "cascade"), x, signal.sosfilt(sos, x, axis=0))
        work = "1 biquad" if count == 1 else f"{count} biquads"
        if channels > 1:
            work = f"{channels} channels of {work}"
        # SciPy gets its own best layout, a channel a row.
        yield Row(work, "sosfilt", target, ours, [partial(signal.sosfilt, sos, x.T.copy())])
        if channels == 1 and count > 1 and has_faust():
            chain = " : ".join(f"fi.tf2{(*row[:3], *row[4:])}" for row in sos.tolist())
            theirs = faust(f"process = {chain};", x, signal.sosfilt(sos, x))
            yield Row(work, "Faust", 2, ours, [theirs])
    sos = sections(8)
    ours = runner(fd.realize(sos, "parallel"), NOISE, signal.sosfilt(sos, NOISE))
    yield Row("8 biquads in parallel", "sosfilt", None, ours, [partial(signal.sosfilt, sos, NOISE)])


def has_faust() -> bool:
    return bool(shutil.which("faust") and shutil.which("gcc"))


def faust(program: str, x: Any, wanted: Any) -> Run:
    """Build a program with Faust and ``gcc -O3 -march=native``, and check its output for `x`."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "f.dsp").write_text(f'import("stdfaust.lib"); {program}')
        (folder / "main.c").write_text(
            '#include <faust/gui/CInterface.h>\n#include "f.c"\nstatic mydsp state;\n'
            "void run(int n, double *x, double *y) {\n"
            "  initmydsp(&state, 1); computemydsp(&state, n, &x, &y); }\n"
        )
        for command in (
            "faust -lang c -double f.dsp -o f.c",
            "gcc -O3 -march=native -DFAUSTFLOAT=double -shared -fPIC main.c -o f.so",
        ):
            subprocess.run(command.split(), cwd=folder, check=True)
        library = ctypes.CDLL(str(folder / "f.so"))

    def run() -> Any:
        y = np.empty(len(x))
        library.run(len(x), ctypes.c_void_p(x.ctypes.data), ctypes.c_void_p(y.ctypes.data))
        return y

    np.testing.assert_allclose(run(), wanted, atol=1e-9)
    return run


def transversal() -> Iterator[Row]:
    for taps in (25, 133, 1001):
        h = signal.firwin(taps, 0.213)
        work = f"transversal, {taps} taps"
        ours = runner(fd.realize(h, "transversal"), NOISE, np.convolve(NOISE, h))
        direct, by_fft = partial(np.convolve, NOISE, h), partial(signal.oaconvolve, NOISE, h)
        if taps < 1000:
            peers: list[Run] = [direct, by_fft, partial(signal.lfilter, h, 1, NOISE)]
            yield Row(
                work, "best of lfilter, convolve, oaconvolve", 5 if taps == 25 else 2.5, ours, peers
            )
        if taps > 100:
            yield Row(work, "convolve", 2 if taps < 1000 else 1.5, ours, [direct])
        if taps > 1000:
            yield Row(work, "oaconvolve", None, ours, [by_fft])


def resampler() -> Iterator[Row]:
    import soxr

    # Flat to 19.845 kHz and 100 dB down from 22.05 kHz, as the resample block is by default.
    length, beta = signal.kaiserord(100, 0.1 / 160)
    if length % 2 == 0:
        length += 1
    h = 160 * signal.firwin(length, 0.95 / 160, window=("kaiser", beta))
    theirs = partial(signal.upfirdn, h, NOISE, 160, 147)
    graph = fd.Graph(fs=44100)
    graph.output("y", graph.add("resample", graph.input("x"), up=160, down=147, taps=h))
    ours = runner(graph, NOISE, theirs())
    work = f"160/147 resampler, {len(h)} taps"
    yield Row(work, "upfirdn", 2, ours, [theirs])
    yield Row(work, "soxr HQ", None, ours, [partial(soxr.resample, NOISE, 44100, 48000, "HQ")])


def q15() -> Iterator[Row]:
    """Direct form I with an exact accumulator, floor and saturation, as CMSIS-DSP computes it."""
    import cmsisdsp

    sos = np.array([signal.butter(2, cutoff, output="sos")[0] for cutoff in (0.2, 0.3, 0.4, 0.45)])
    words = np.round(sos * 2**14).astype(np.int16)
    x = np.round(NOISE * 3000).astype(np.int16)
    table = np.array([[b0, 0, b1, b2, -a1, -a2] for b0, b1, b2, _, a1, a2 in words], np.int16)
    instance = cmsisdsp.arm_biquad_casd_df1_inst_q15()
    cmsisdsp.arm_biquad_cascade_df1_init_q15(instance, 4, table.ravel(), np.zeros(16, np.int16), 1)
    theirs = partial(cmsisdsp.arm_biquad_cascade_df1_q15, instance, x)

    graph = fd.Graph()
    y = graph.add("quantize", graph.input("x"), format="Q15")
    for b0, b1, b2, _, a1, a2 in words / 2**14:
        u = y  # this section's input is the output of the one before
        y = graph.feedback()
        terms = [(u, b0), (u.delay(), b1), (u.delay(2), b2), (y.delay(2), -a2), (y.delay(), -a1)]
        word = {"bits": 16, "frac": 14}
        products = [graph.add("gain", tap, value=c, value_format=word) for tap, c in terms]
        y.define(graph.add("add", products, format={"bits": 16, "frac": 15, "rounding": "floor"}))
    graph.output("y", y)
    yield Row("4 Q15 biquads", "cmsisdsp", 1.5, runner(graph, x, theirs(), raw=True), [theirs])


def subnormal() -> Iterator[Row]:
    """A tail that has sunk into subnormal numbers and stays there, against ordinary noise."""
    graph = fd.realize(sections(4), "cascade")
    tail = 1e-310 * NOISE
    usual = runner(graph, NOISE)
    for work, flush in (
        ("4 biquads on a subnormal tail", False),
        ("the same, flush_to_zero", True),
    ):
        yield Row(work, "flowdsp on noise", None, runner(graph, tail, flush_to_zero=flush), [usual])
