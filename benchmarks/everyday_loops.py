"""Everyday diagrams with feedback, against hand-written Numba loops and Faust."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from everyday import FS, LENGTH, OTHER, X, checked
from filters import faust, has_faust
from rows import Row
from scipy import signal

import flowdsp as fd
from flowdsp.files.graph_reader import loads

COMPRESSOR = """
fs: 48000
params: {threshold: 0.1, ratio: 4, attack: exp(-1 / (0.005 * fs)), release: exp(-1 / (0.1 * fs))}
inputs: [x]
outputs: [y]
blocks:
  level: abs(x)
  pole:  attack if level > env[n-1] else release
  env:   level + pole * (env[n-1] - level)
  over:  log(max(env, threshold) * (1 / threshold))
  y:     x * exp((1 / ratio - 1) * over)
"""


def compressor() -> Iterator[Row]:
    import numba

    threshold, slope = 0.1, 1 / 4 - 1
    attack, release = math.exp(-1 / (0.005 * FS)), math.exp(-1 / (0.1 * FS))
    # The level swells and fades, so that it crosses the threshold both ways.
    x = 0.3 * X * np.sin(2 * np.pi * 0.4 / FS * np.arange(LENGTH)) ** 2

    @numba.njit
    def follow(x: Any) -> Any:
        envelope = np.empty(len(x))
        last = 0.0
        for n in range(len(x)):
            level = abs(x[n])
            pole = attack if level > last else release
            envelope[n] = last = level + pole * (last - level)
        return envelope

    def theirs() -> Any:
        over = np.log(np.maximum(follow(x), threshold) * (1 / threshold))
        return x * np.exp(slope * over)

    ours = checked(loads(COMPRESSOR), x, [theirs])
    yield Row("compressor: follower, log, exp", "Numba loop with NumPy", 1.3, ours, [theirs])


FLANGER = """
fs: 48000
inputs: [x]
outputs: [y]
blocks:
  length: 140 + sine(frequency=0.5, amplitude=100)
  line:   variable_delay(x + 0.7 * line, length, min_length=40, max_length=240)
  y:      x + line
"""


def flanger() -> Iterator[Row]:
    import numba

    @numba.njit
    def loop(x: Any) -> Any:
        ring = np.zeros(256)
        y = np.empty(len(x))
        for n in range(len(x)):
            length = 140 + 100 * math.sin(2 * math.pi * 0.5 / FS * n)
            whole = int(length)
            newer, older = ring[(n - whole) & 255], ring[(n - whole - 1) & 255]
            line = newer + (length - whole) * (older - newer)
            ring[n & 255] = x[n] + 0.7 * line
            y[n] = x[n] + line
        return y

    theirs = partial(loop, X)
    ours = checked(loads(FLANGER), X, [theirs])
    yield Row("flanger: variable delay in a loop", "Numba loop", 1.5, ours, [theirs])


COMBS = (1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617)
ALLPASSES = (556, 441, 341, 225)
REVERB = """
inputs: [x]
outputs: {y: allpasses}
blocks:
  combs:
    formula: (x + 0.84 * one_pole(combs, pole=0.2))[n - d]
    for: {d: [1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617]}
  allpasses: {type: smear, for: {d: [556, 441, 341, 225]}, length: d, chain: true, in: sum(combs)}
graphs:
  smear:
    params: {length: 556}
    inputs: [x]
    outputs: [y]
    blocks:
      line: (x + 0.5 * line)[n - length]
      y:    line - x
"""


def reverb() -> Iterator[Row]:
    import numba

    @numba.njit
    def loop(x: Any) -> Any:
        combs, allpasses = np.zeros((8, max(COMBS))), np.zeros((4, max(ALLPASSES)))
        # With unsigned places in the rings, Numba need not test for a negative index.
        comb_at, allpass_at = np.zeros(8, np.uint32), np.zeros(4, np.uint32)
        damped = np.zeros(8)
        y = np.empty(len(x))
        for n in range(len(x)):
            sample, total = x[n], 0.0
            for k in range(8):
                at = comb_at[k]
                line = combs[k, at]
                damped[k] = 0.8 * line + 0.2 * damped[k]
                combs[k, at] = sample + 0.84 * damped[k]
                comb_at[k] = at + 1 if at + 1 < COMBS[k] else 0
                total += line
            for k in range(4):
                at = allpass_at[k]
                line = allpasses[k, at]
                allpasses[k, at] = total + 0.5 * line
                allpass_at[k] = at + 1 if at + 1 < ALLPASSES[k] else 0
                total = line - total
            y[n] = total
        return y

    work = "reverb: 8 damped combs, 4 allpasses"
    theirs = partial(loop, X)
    ours = checked(loads(REVERB), X, [theirs])
    yield Row(work, "Numba loop", 3, ours, [theirs])
    if has_faust():
        combs = ", ".join(f"comb({length})" for length in COMBS)
        allpasses = " : ".join(f"smear({length})" for length in ALLPASSES)
        program = f"""
            comb(n, x) = x : (+ : @(n - 1)) ~ (si.smooth(0.2) : *(0.84)) : mem;
            smear(n, x) = (x : (+ : @(n - 1)) ~ *(0.5) : mem) - x;
            process = _ <: {combs} :> {allpasses};
        """
        yield Row(work, "Faust", 2, ours, [faust(program, X, theirs())], is_counted=False)


PLL = """
fs: 48000
params: {center: 2 * pi * 1000 / fs, kp: 0.02, ki: 0.0001}
inputs: [x]
outputs: {y: drift}
blocks:
  error: x * cos(phase[n-1])
  drift: drift[n-1] + ki * error
  phase: modulo(phase[n-1] + center + drift + kp * error, 2 * pi)
"""


def pll() -> Iterator[Row]:
    import numba

    center = 2 * math.pi * 1000 / FS
    x = np.sin(2 * np.pi * 1010 / FS * np.arange(LENGTH)) + 0.1 * X

    @numba.njit
    def loop(x: Any) -> Any:
        y = np.empty(len(x))
        phase = drift = 0.0
        for n in range(len(x)):
            error = x[n] * math.cos(phase)
            y[n] = drift = drift + 0.0001 * error
            phase = (phase + center + drift + 0.02 * error) % (2 * math.pi)
        return y

    theirs = partial(loop, x)
    ours = checked(loads(PLL), x, [theirs])
    yield Row("PLL with cos and modulo in the loop", "Numba loop", 1.3, ours, [theirs])


def rls() -> Iterator[Row]:
    import numba

    taps, forgetting = 16, 0.999
    d = signal.lfilter(signal.firwin(taps, 0.3), 1, X) + 0.01 * OTHER

    @numba.njit
    def loop(x: Any, d: Any) -> Any:
        w, q, qx = np.zeros(taps), np.eye(taps), np.empty(taps)
        padded = np.concatenate((np.zeros(taps - 1), x))
        y = np.empty(len(x))
        for n in range(len(x)):
            line = padded[n : n + taps]
            # Q is symmetric, so Q X is a sum of its rows, which the compiler can vectorize.
            qx[:] = 0.0
            for i in range(taps):
                for j in range(taps):
                    qx[j] += line[i] * q[i, j]
            norm, alpha = forgetting, d[n]
            for i in range(taps):
                norm += line[i] * qx[i]
                alpha -= line[i] * w[i]
            share, total = 1 / norm, 0.0
            for i in range(taps):
                w[i] += qx[i] * share * alpha
                total += w[i] * line[i]
                for j in range(taps):
                    q[i, j] = (q[i, j] - qx[i] * qx[j] * share) * (1 / forgetting)
            y[n] = total
        return y

    theirs = partial(loop, X, d)
    graph = fd.equations(f"y = rls(x, d, taps={taps}, forgetting={forgetting}).y")
    yield Row("16-tap RLS", "Numba loop", 3, checked(graph, {"x": X, "d": d}, [theirs]), [theirs])
