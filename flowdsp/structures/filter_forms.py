"""The classic filter structures, wired from gains, adders and delays.

Each function adds one structure to the graph of its input, names its blocks with a prefix, and
returns its output. A path with a zero coefficient is left out. In a loop the oldest term is added
first, so that the newest has the shortest way round.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from flowdsp.design import parallel_and_lattice
from flowdsp.design.coefficients import Array, Coefficients, Ratio, trimmed
from flowdsp.errors import FlowError
from flowdsp.model.signals import Signal

Form = Callable[[Signal, Array, Array, str], Signal]

#: This many zero taps in a row, or more, become one long delay.
_GAP = 4
#: An FIR lattice whose inner signals could grow this far beyond the taps would lose its accuracy.
_MOST_LATTICE_GROWTH = 1e6


def _gain(x: Signal, coefficient: Any, name: str) -> Signal:
    # Adding 0 turns -0.0 into 0.0.
    return x.graph.add("gain", x, value=coefficient + 0, name=name)


def _total(x: Signal, terms: Sequence[Signal], name: str) -> Signal:
    if not terms:
        return _gain(x, 0.0, name)
    return terms[0] if len(terms) == 1 else x.graph.add("add", *terms, name=name)


def _line(x: Signal, lags: Sequence[int], name: str) -> dict[int, Signal]:
    """Return the taps of a delay line that has at least those at `lags`."""
    taps = {0: x}
    reached = 0
    for lag in sorted(set(lags)):
        if lag - reached > _GAP:
            taps[lag] = taps[reached].delay(lag - reached, name=f"{name}{lag}")
        else:
            for k in range(reached + 1, lag + 1):
                taps[k] = taps[k - 1].delay(1, name=f"{name}{k}")
        reached = lag
    return taps


def _nonzero_lags(coefficients: Array, first: int = 0) -> list[int]:
    return [k for k in np.flatnonzero(coefficients).tolist() if k >= first]


def _feed_forward(taps: dict[int, Signal], b: Array, prefix: str) -> list[Signal]:
    return [_gain(taps[k], b[k], f"{prefix}b{k}") for k in _nonzero_lags(b)]


def _feed_back(taps: dict[int, Signal], a: Array, prefix: str) -> list[Signal]:
    return [_gain(taps[k], -a[k], f"{prefix}a{k}") for k in reversed(_nonzero_lags(a, 1))]


def direct1(x: Signal, b: Array, a: Array, prefix: str = "") -> Signal:
    """Delay lines for x and for y, and one adder."""
    y = x.graph.feedback()
    forward = _feed_forward(_line(x, _nonzero_lags(b), f"{prefix}x"), b, prefix)
    back = _feed_back(_line(y, _nonzero_lags(a), f"{prefix}y"), a, prefix)
    total = _total(x, (forward or [_gain(x, 0.0, f"{prefix}b0")]) + back, f"{prefix}sum")
    y.define(total)
    return total


def direct2(x: Signal, b: Array, a: Array, prefix: str = "") -> Signal:
    """The poles first, then the zeros, on one shared delay line."""
    w = x.graph.feedback()
    taps = _line(w, _nonzero_lags(b) + _nonzero_lags(a), f"{prefix}w")
    w.define(_total(x, [x, *_feed_back(taps, a, prefix)], f"{prefix}w"))
    return _total(w, _feed_forward(taps, b, prefix), f"{prefix}sum")


def _adder_line(x: Signal, terms: dict[int, list[Signal]], name: str) -> Signal:
    """Return the sum of terms[k] delayed by k, on a line of delays with adders between them."""
    carried: list[Signal] = []
    lags = sorted({0, *terms}, reverse=True)
    for lag, lower in itertools.pairwise(lags):
        signal = _total(x, carried + terms[lag], f"{name}{lag}_sum")
        if lag - lower > _GAP:
            signal = signal.delay(lag - lower, name=f"{name}{lower + 1}")
        else:
            for k in range(lag, lower, -1):
                signal = signal.delay(1, name=f"{name}{k}")
        carried = [signal]
    return _total(x, terms.get(0, []) + carried, f"{name}0_sum")


def transposed1(x: Signal, b: Array, a: Array, prefix: str = "") -> Signal:
    """Direct form I with every arrow reversed."""
    w = x.graph.feedback()
    back = {k: [_gain(w, -a[k], f"{prefix}a{k}")] for k in _nonzero_lags(a, 1)}
    w.define(_adder_line(x, {0: [x], **back}, f"{prefix}u"))
    return _adder_line(
        w, {k: [_gain(w, b[k], f"{prefix}b{k}")] for k in _nonzero_lags(b)}, f"{prefix}v"
    )


def transposed2(x: Signal, b: Array, a: Array, prefix: str = "") -> Signal:
    """Direct form II with every arrow reversed; this is what `scipy.signal.lfilter` computes."""
    y = x.graph.feedback()
    terms = {k: [_gain(x, b[k], f"{prefix}b{k}")] for k in _nonzero_lags(b) or [0]}
    for k in _nonzero_lags(a, 1):
        terms.setdefault(k, []).append(_gain(y, -a[k], f"{prefix}a{k}"))
    total = _adder_line(x, terms, f"{prefix}s")
    y.define(total)
    return total


def _check_fir(a: Array, structure: str) -> None:
    if a[1:].any():
        raise FlowError(
            f"the {structure} structure is for FIR filters, but this one has feedback",
            "Use cascade or a direct form.",
        )


def transversal(x: Signal, b: Array, a: Array, prefix: str = "") -> Signal:
    """A tapped delay line, a gain on each tap, and one adder."""
    _check_fir(a, "transversal")
    taps = _line(x, _nonzero_lags(b), f"{prefix}x")
    return _total(x, _feed_forward(taps, b, prefix), f"{prefix}sum")


def linear_phase(x: Signal, b: Array, a: Array, prefix: str = "") -> Signal:
    """A transversal filter that adds, or subtracts, each pair of like taps before their gain."""
    _check_fir(a, "linear_phase")
    tolerance = 1e-12 * abs(b).max()
    large = np.flatnonzero(abs(b) > tolerance)
    # Tap k is the mirror image of tap `last` - k. Leading zeros are matched by zeros at the end.
    last = int(large[0] + large[-1]) if large.size else 0
    b = np.pad(b, (0, max(last + 1 - len(b), 0)))[: last + 1]
    is_symmetric = abs(b - b[::-1]).max() <= tolerance
    is_antisymmetric = abs(b + b[::-1]).max() <= tolerance
    if not (is_symmetric or is_antisymmetric):
        raise FlowError(
            "the linear_phase structure needs symmetric or antisymmetric taps",
            "Use the transversal structure.",
        )
    # The middle tap of an antisymmetric filter is 0.
    half = _nonzero_lags(b[: last // 2 + 1] if is_symmetric else b[: (last + 1) // 2])
    taps = _line(x, half + [last - k for k in half], f"{prefix}x")
    terms = []
    for k in half:
        pair = taps[k]
        if k != last - k:
            twin = taps[last - k] if is_symmetric else taps[last - k].minus
            pair = _total(x, [taps[k], twin], f"{prefix}pair{k}")
        terms.append(_gain(pair, b[k], f"{prefix}b{k}"))
    return _total(x, terms, f"{prefix}sum")


def lattice(x: Signal, filter: Coefficients, prefix: str = "") -> Signal:
    """The FIR lattice or, with feedback, the lattice-ladder.

    An FIR filter with zeros on the unit circle or mirrored in it, as every linear-phase one has,
    has no lattice of its own. It becomes the ladder with no reflections: a transversal filter.
    """
    if not filter.is_fir:
        return _lattice_ladder(x, *parallel_and_lattice.lattice_ladder(filter), prefix)
    b = trimmed(filter.b)
    delay = int(np.argmax(b != 0))
    ks = _fir_reflections(b[delay:])
    if ks is None:
        return transversal(x, b, np.ones(1), prefix)
    # f is the forward path and g the backward one.
    f = g = _gain(_line(x, [delay], f"{prefix}x")[delay], b[delay], f"{prefix}b{delay}")
    for m, k in enumerate(ks, 1):
        f_before = f
        g_late = g.delay(name=f"{prefix}z{m}")
        f = _total(x, [f, _gain(g_late, k, f"{prefix}k{m}f")], f"{prefix}f{m}")
        if m < len(ks):
            g = _total(x, [g_late, _gain(f_before, np.conj(k), f"{prefix}k{m}g")], f"{prefix}g{m}")
    return f


def _fir_reflections(b: Array) -> Array | None:
    """Return the reflection coefficients of taps without leading zeros, if they have sound ones."""
    found = parallel_and_lattice.reflections(b / b[0]) if b.any() else None
    if found is None:
        return None
    ks: Array = found[0]
    growth = np.prod(1 + abs(ks)) * abs(b[0])
    return None if growth > _MOST_LATTICE_GROWTH * abs(b).max() else ks


def _lattice_ladder(x: Signal, ks: Array, ladder: Array, prefix: str) -> Signal:
    order = len(ks)
    backward = [x.graph.feedback() for _ in range(order + 1)]
    f = x
    for m in range(order, 0, -1):
        k = ks[m - 1]
        late = backward[m - 1].delay(name=f"{prefix}z{m}")
        if k:
            f = _total(x, [f, _gain(late, -k, f"{prefix}k{m}f")], f"{prefix}f{m - 1}")
        if k and (m < order or ladder[m]):
            late = _total(x, [late, _gain(f, np.conj(k), f"{prefix}k{m}g")], f"{prefix}g{m}")
        backward[m].define(late)
    backward[0].define(f)
    rungs = [
        _gain(backward[m], ladder[m], f"{prefix}v{m}") for m in reversed(_nonzero_lags(ladder))
    ]
    return _total(f, rungs, f"{prefix}sum")


def cascade(x: Signal, sections: Sequence[Ratio], section: Form, prefix: str = "") -> Signal:
    """Sections (b, a) in series."""
    for number, (b, a) in enumerate(sections, 1):
        x = section(x, b, a, f"{prefix}s{number}_")
    return x


def parallel(x: Signal, filter: Coefficients, section: Form, prefix: str = "") -> Signal:
    """The partial fractions side by side, with an FIR branch for what remains."""
    taps, sections = parallel_and_lattice.parallel_sections(filter)
    terms = [transversal(x, taps, np.ones(1), f"{prefix}direct_")] if taps.any() else []
    terms += [section(x, b, a, f"{prefix}s{n}_") for n, (b, a) in enumerate(sections, 1)]
    return _total(x, terms, f"{prefix}sum")
