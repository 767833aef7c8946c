"""From the arguments of `fir` to the amplitude that its methods approximate."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from flowdsp.design import arguments
from flowdsp.design.coefficients import Array
from flowdsp.design.linear_phase import Curve, Line, Piece, Target
from flowdsp.design.specification import Specification, spans
from flowdsp.errors import FlowError, FrequencyError, brief

_ANTISYMMETRIC = ("differentiator", "hilbert")


def _ideal_gain(band: str, scale: float = 1.0) -> Curve:
    if band == "differentiator":
        return Line(0, scale * 2 * np.pi)
    return -scale if band == "hilbert" else scale


def ideal(band: str, cutoff: tuple[float, ...], fs: float) -> Target:
    """Return the brick-wall response. A Hilbert transformer may have just an upper cutoff."""
    bands = spans(band, cutoff, fs)
    if band in _ANTISYMMETRIC and len(cutoff) < 2:
        bands = [(0, cutoff[0] if cutoff else fs / 2)]
    pieces = [Piece(low / fs, high / fs, _ideal_gain(band)) for low, high in bands]
    return Target(pieces, band in _ANTISYMMETRIC)


def tolerances(asked: Specification) -> tuple[float, float, float]:
    """Return the middle and the half width of the passband's range of gain, and the stopband's."""
    if asked.ripple is None or (asked.stopband and asked.atten is None):
        return 1.0, 1.0, 1.0
    top = 10 ** (asked.ripple / 20)
    return (top + 1 / top) / 2, (top - 1 / top) / 2, 10 ** (-(asked.atten or 0) / 20)


def weighted(
    asked: Specification, weights: Array | None = None, centred: bool = False, guard: float = 0
) -> Target:
    """Return the bands of a specification, weighted so that an error of 1 just meets it.

    Args:
        weights: Instead, one weight for each band.
        centred: Aim at the middle of the passband's range of gain, not at 1.
        guard: If not 0, the weight with which the gain between the bands is held down.
    """
    middle, passing, stopping = tolerances(asked)
    gain, fs = _ideal_gain(asked.band, middle if centred and weights is None else 1.0), asked.fs
    pieces = [Piece(low / fs, high / fs, gain, 1 / passing) for low, high in asked.passbands]
    pieces += [Piece(low / fs, high / fs, 0.0, 1 / stopping) for low, high in asked.stopbands]
    pieces.sort()
    if weights is not None:
        pieces = _reweighted(pieces, weights)
    if asked.band == "differentiator":  # its error is relative
        scale: Any = pieces[0].weight
        pieces[0] = pieces[0]._replace(weight=lambda f: scale / (2 * np.pi * np.maximum(f, 1e-9)))
    for low, high in asked.transitions if guard else []:
        margin = (high - low) / 50
        pieces.append(Piece((low + margin) / fs, (high - margin) / fs, 0.0, guard))
    return Target(sorted(pieces), asked.band in _ANTISYMMETRIC)


def _reweighted(pieces: list[Piece], weights: Array) -> list[Piece]:
    if weights.shape != (len(pieces),) or weights.min() <= 0:
        raise FlowError(
            f"'weights' must be {len(pieces)} numbers above 0, not {brief(weights.tolist())}",
            "Give one for each band, from the lowest band up.",
        )
    return [piece._replace(weight=w) for piece, w in zip(pieces, weights.tolist(), strict=True)]


def _line(low: float, high: float, first: float, last: float) -> Piece:
    if first == last:
        return Piece(low, high, first)
    slope = (last - first) / (high - low)
    return Piece(low, high, Line(first - slope * low, slope))


def _checked(gains: Callable[[Array], Any], fs: float) -> Curve:
    return lambda f: arguments.reals("gains", gains(f * fs))


def arbitrary(fs: float, frequencies: Any, bands: Any, gains: Any, weights: Array | None) -> Target:
    """Return a curve given by points, by bands with level or sloping gains, or by a function."""
    if frequencies is not None and bands is not None:
        raise FlowError("there are both 'frequencies' and 'bands'", "Give one of them.")
    if frequencies is not None:
        name, points = "frequencies", arguments.reals("frequencies", frequencies).ravel()
        ends = np.array(list(itertools.pairwise(points))).reshape(-1, 2)
    else:
        name = "bands"
        points = arguments.reals(name, [0, fs / 2] if bands is None else bands).ravel()
        ends = points.reshape(-1, 2) if len(points) % 2 == 0 else np.zeros((0, 2))
    wide = ends[:, 1] > ends[:, 0]
    if (np.diff(points) < 0).any() or not wide.any() or (name == "bands" and not wide.all()):
        raise FlowError(
            f"'{name}' cannot be {brief(points.tolist())}",
            "Give rising frequencies, at least two; a band is [low, high], with low below high.",
        )
    if points[0] < 0 or points[-1] > fs / 2:
        raise FrequencyError(
            f"'{name}' runs from {points[0]:g} to {points[-1]:g} Hz, "
            f"outside 0 to fs/2 = {fs / 2:g} Hz",
            "Change the frequencies, or fs.",
        )
    if callable(gains):
        pieces = [Piece(low, high, _checked(gains, fs)) for low, high in ends[wide] / fs]
    else:
        values = arguments.reals("gains", gains).ravel()
        if name == "bands" and len(values) == len(ends):
            values = values.repeat(2)
        if len(values) != len(points):
            raise FlowError(
                f"{len(values)} gains do not fit {len(points)} frequencies",
                "Give a gain for each of 'frequencies', or one or two for each of 'bands'.",
            )
        levels = values.reshape(-1, 2) if name == "bands" else np.c_[values[:-1], values[1:]]
        pieces = [_line(*row) for row in np.c_[ends / fs, levels][wide].tolist()]
    return Target(pieces if weights is None else _reweighted(pieces, weights))
