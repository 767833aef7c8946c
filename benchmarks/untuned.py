"""Diagrams from other fields, which were chosen and written before any of them was timed.

They show what to expect of a graph that the compiler was not tuned for. So they have no target,
and are no part of the everyday mean.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from everyday import FS, LENGTH, X, checked
from rows import NOISE, Row
from scipy import signal

from flowdsp.files.graph_reader import loads

QRS = """
fs: 200
inputs: [x]
outputs: [y]
blocks:
  counts: {type: quantize, format: int16, in: x}
  low:
    formula: counts - 2 * counts[n-6] + counts[n-12] - low[n-2] + 2 * low[n-1]
    format: int32
  total:  {formula: "low - low[n-32] + total[n-1]", format: int32}
  high:   low[n-16] - (total >> 5)
  slope:  {formula: "2 * high + high[n-1] - high[n-3] - 2 * high[n-4]", format: int32}
  energy: (slope >> 3) * (slope >> 3)
  y:      {formula: "energy - energy[n-30] + y[n-1]", format: int64}
"""


def qrs_energy() -> Iterator[Row]:
    """The integer filters of Pan and Tompkins' heartbeat detector."""
    import numba

    beats = 800 * np.sin(np.pi * 1.2 / 200 * np.arange(LENGTH)) ** 200
    x = np.round(beats + 20 * X)

    @numba.njit
    def loop(x: Any) -> Any:
        counts, lows = np.zeros(16, np.int64), np.zeros(32, np.int64)
        highs, energies = np.zeros(8, np.int64), np.zeros(32, np.int64)
        y = np.empty(len(x), np.int64)
        last = before_last = total = window = 0
        for n in range(len(x)):
            counts[n & 15] = count = int(x[n])
            low = count - 2 * counts[(n - 6) & 15] + counts[(n - 12) & 15] - before_last + 2 * last
            before_last, last = last, low
            total += low - lows[n & 31]
            lows[n & 31] = low
            highs[n & 7] = high = lows[(n - 16) & 31] - (total >> 5)
            slope = 2 * high + highs[(n - 1) & 7] - highs[(n - 3) & 7] - 2 * highs[(n - 4) & 7]
            energies[n & 31] = energy = (slope >> 3) * (slope >> 3)
            window += energy - energies[(n - 30) & 31]
            y[n] = window
        return y

    theirs = partial(loop, x)
    ours = checked(loads(QRS), x, [theirs])
    yield Row("Pan-Tompkins QRS filters in integers", "Numba loop", None, ours, [theirs])


BEARING = """
fs: 48000
inputs: [x]
outputs: [y]
blocks:
  band:     iir(x, band='bandpass', order=4, cutoff=[2000, 6000])
  piece:    frame(band, size=2048, hop=512)
  centered: piece - mean(piece)
  squared:  centered^2
  variance: mean(squared)
  rms:      sqrt(variance)
  crest:    largest(abs(centered)) / rms
  kurtosis: mean(squared^2) / variance^2
  y:        "[rms, crest, kurtosis]"
"""


def bearing_monitor() -> Iterator[Row]:
    """Three signs of a damaged bearing, from overlapping frames of one band."""
    sos = signal.butter(4, [2000, 6000], "bandpass", fs=FS, output="sos")
    x = X * (1 + 5 * (np.arange(LENGTH) % 593 < 10))

    def theirs() -> Any:
        pieces = np.lib.stride_tricks.sliding_window_view(signal.sosfilt(sos, x), 2048)[::512]
        centered = pieces - pieces.mean(axis=1, keepdims=True)
        variance = np.einsum("ij,ij->i", centered, centered) / 2048
        rms = np.sqrt(variance)
        crest = np.maximum(centered.max(axis=1), -centered.min(axis=1)) / rms
        squared = np.square(centered, out=centered)
        kurtosis = np.einsum("ij,ij->i", squared, squared) / 2048 / variance**2
        return np.column_stack((rms, crest, kurtosis))

    ours = checked(loads(BEARING), x, [theirs])
    yield Row("bearing monitor: rms, crest, kurtosis", "sosfilt with NumPy", None, ours, [theirs])


SONAR = """
fs: 48000
params: {h: [1], steering: [[1]]}
inputs: {x: {shape: [16]}}
outputs: [y]
blocks:
  mixed:    x * exp(-2j * pi * 9000 * t)
  baseband: downsample(filter(mixed, b=h), factor=8)
  beams:    matmul(constant(value=steering), baseband)
  y:        mean(frame(abs(beams)^2, size=64), axis=0)
"""


def sonar_beams() -> Iterator[Row]:
    """The power in 31 directions, from a line of 16 hydrophones half a wavelength apart."""
    x = NOISE.reshape(-1, 16)
    h = signal.firwin(64, 2000, fs=FS)
    angles = np.radians(np.linspace(-60, 60, 31))
    steering = np.exp(-1j * np.pi * np.outer(np.sin(angles), np.arange(16))) / 16

    def theirs() -> Any:
        carrier = np.exp(-2j * np.pi * 9000 / FS * np.arange(len(x)))
        baseband = signal.upfirdn(h, x.T * carrier, down=8)[:, : len(x) // 8]
        beams = steering @ baseband
        power = beams.real**2 + beams.imag**2
        return power.reshape(31, -1, 64).mean(axis=2).T

    ours = checked(loads(SONAR).copy(h=h, steering=steering), x, [theirs])
    yield Row("sonar: 16 hydrophones to 31 beams", "upfirdn with NumPy", None, ours, [theirs])


BUCK = """
fs: 5e6
params: {target: 5, inductance: 47e-6, capacitance: 100e-6, load: 2, kp: 0.005, ki: 0.0005}
inputs: [supply]
outputs: {y: voltage}
blocks:
  error:    target - downsample(voltage[n-1], factor=50)
  integral: clip(integral[n-1] + ki * error, 0, 1)
  duty:     repeat(clip(integral + kp * error, 0, 0.95), factor=50)
  switched: supply if n % 50 < 50 * duty else 0
  current:  max(current[n-1] + 1 / (inductance * fs) * (switched - voltage[n-1]), 0)
  voltage:  voltage[n-1] + 1 / (capacitance * fs) * (current - 1 / load * voltage[n-1])
"""


def buck_converter() -> Iterator[Row]:
    """A switching supply in 50 steps a period, with a PI controller that acts once a period."""
    import numba

    per_volt, per_ampere = 1 / (47e-6 * 5e6), 1 / (100e-6 * 5e6)
    supply = 12 + np.sin(2 * np.pi * 100 / 5e6 * np.arange(LENGTH)) + 0.05 * X

    @numba.njit
    def loop(supply: Any) -> Any:
        y = np.empty(len(supply))
        integral = current = voltage = 0.0
        for start in range(0, len(supply), 50):
            error = 5 - voltage
            integral = min(max(integral + 0.0005 * error, 0.0), 1.0)
            duty = min(max(integral + 0.005 * error, 0.0), 0.95)
            for step in range(min(50, len(supply) - start)):
                switched = supply[start + step] if step < 50 * duty else 0.0
                current = max(current + per_volt * (switched - voltage), 0.0)
                voltage += per_ampere * (current - 0.5 * voltage)
                y[start + step] = voltage
        return y

    theirs = partial(loop, supply)
    ours = checked(loads(BUCK), supply, [theirs])
    yield Row("buck converter with PWM and a PI loop", "Numba loop", None, ours, [theirs])


LADDER = """
fs: 48000
params: {resonance: 2.5}
inputs: [x]
outputs: {y: s4}
blocks:
  cutoff: 1200 + sine(frequency=0.5, amplitude=900)
  g:      1 - exp(-2 * pi / fs * cutoff)
  s1:     s1[n-1] + g * (tanh(x - resonance * s4[n-1]) - t1[n-1])
  s2:     s2[n-1] + g * (t1 - t2[n-1])
  s3:     s3[n-1] + g * (t2 - t3[n-1])
  s4:     s4[n-1] + g * (t3 - t4[n-1])
  t1:     tanh(s1)
  t2:     tanh(s2)
  t3:     tanh(s3)
  t4:     tanh(s4)
"""


def ladder_filter() -> Iterator[Row]:
    """A synthesizer's four saturating stages in one loop, with a swept cutoff, on a sawtooth."""
    import numba

    x = signal.sawtooth(2 * np.pi * 110 / FS * np.arange(LENGTH))

    @numba.njit
    def loop(x: Any, gains: Any) -> Any:
        y = np.empty(len(x))
        s1 = s2 = s3 = s4 = t1 = t2 = t3 = t4 = 0.0
        for n in range(len(x)):
            g = gains[n]
            s1 += g * (math.tanh(x[n] - 2.5 * s4) - t1)
            t1 = math.tanh(s1)
            s2 += g * (t1 - t2)
            t2 = math.tanh(s2)
            s3 += g * (t2 - t3)
            t3 = math.tanh(s3)
            s4 += g * (t3 - t4)
            t4 = math.tanh(s4)
            y[n] = s4
        return y

    def theirs() -> Any:
        cutoff = 1200 + 900 * np.sin(2 * np.pi * 0.5 / FS * np.arange(LENGTH))
        return loop(x, 1 - np.exp(-2 * np.pi / FS * cutoff))

    ours = checked(loads(LADDER), x, [theirs])
    yield Row("Moog ladder: 5 tanh in a loop", "Numba loop with NumPy", None, ours, [theirs])
