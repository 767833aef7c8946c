"""Feedback systems against hand-written Numba loops, padasip and a general block simulator."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from filters import sections
from rows import NOISE, RNG, SAMPLES, Row, runner
from scipy import signal

import flowdsp as fd


def lms() -> Iterator[Row]:
    import numba
    import padasip

    taps = 32
    mu = 0.002
    few = 2**13  # padasip is slow, so it gets fewer samples
    d = signal.lfilter(RNG.standard_normal(taps) / 8, 1, NOISE) + 0.01 * NOISE[::-1]

    @numba.njit
    def loop(x: Any, d: Any) -> Any:
        w = np.zeros(taps)
        padded = np.concatenate((np.zeros(taps - 1), x))
        y, e = np.empty(len(x)), np.empty(len(x))
        for n in range(len(x)):
            total = 0.0
            for k in range(taps):
                total += w[k] * padded[n + k]
            y[n], e[n] = total, d[n] - total
            step = 2 * mu * e[n]
            for k in range(taps):
                w[k] += step * padded[n + k]
        return y, e

    graph = fd.Graph()
    out = graph.add("lms", x=graph.input("x"), d=graph.input("d"), taps=taps, mu=mu)
    graph.output("y", out["y"])
    graph.output("e", out["e"])
    ours = runner(graph, {"x": NOISE, "d": d}, loop(NOISE, d)[0])
    lines = np.lib.stride_tricks.sliding_window_view(NOISE[: few + taps - 1], taps).copy()

    def with_padasip() -> Any:
        return padasip.filters.FilterLMS(taps, mu=2 * mu, w="zeros").run(d[:few], lines)

    yield Row("32-tap LMS", "padasip", 100, ours, [with_padasip], SAMPLES / few)
    yield Row("32-tap LMS", "Numba loop", 1.5, ours, [partial(loop, NOISE, d)])


def sigma_delta() -> Iterator[Row]:
    import numba

    x = 0.5 * np.sin(0.001 * np.arange(SAMPLES))

    @numba.njit
    def loop(x: Any) -> Any:
        y = np.empty(len(x))
        first = second = last = 0.0
        for n in range(len(x)):
            first = first + x[n] - last
            second = second + first - last
            y[n] = last = 1.0 if second >= 0 else -1.0
        return y

    graph = fd.Graph()
    y = graph.feedback()
    stage = graph.input("x")
    last = y.delay()
    for _ in range(2):
        total = graph.feedback()
        total.define(graph.add("add", total.delay(), stage, last.minus))
        stage = total
    y.define(graph.add("sign", stage, zero=1))
    graph.output("y", y)
    ours = runner(graph, x, loop(x))
    yield Row("second-order sigma-delta loop", "Numba loop", 1, ours, [partial(loop, x)])


def block_simulator() -> Iterator[Row]:
    from pathsim import Connection, Simulation, blocks

    few = 500  # pathsim is slow, so it gets fewer samples
    sos = sections(1)
    b0, b1, b2, _, a1, a2 = sos[0]

    def theirs() -> None:
        source, scope = blocks.Source(lambda t: NOISE[round(t)]), blocks.Scope()
        w, y = blocks.Adder(), blocks.Adder()
        z1, z2 = (blocks.Delay(tau=1, sampling_period=1) for _ in range(2))
        paths = [(z1, -a1, w[1]), (z2, -a2, w[2]), (w, b0, y[0]), (z1, b1, y[1]), (z2, b2, y[2])]
        gains = [blocks.Amplifier(gain) for _, gain, _ in paths]
        wires = [(source, w[0]), (w, z1), (z1, z2), (y, scope)]
        for (start, _, end), gain in zip(paths, gains, strict=True):
            wires += [(start, gain), (gain, end)]
        parts = [source, scope, w, y, z1, z2, *gains]
        Simulation(parts, [Connection(*wire) for wire in wires], dt=1, log=False).run(few)

    ours = runner(fd.realize(sos, "cascade"), NOISE)
    yield Row("a biquad of single blocks", "pathsim", 1000, ours, [theirs], SAMPLES / few)
