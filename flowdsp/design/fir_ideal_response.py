"""From the arguments of `fir`, in Hz and dB, to the amplitude that its methods approximate."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from flowdsp.design import arguments
from flowdsp.design.coefficients import Array
from flowdsp.design.linear_phase import AmplitudeTarget, Curve, LinearCurve, TargetBand
from flowdsp.design.specification import Specification, ranges_between
from flowdsp.errors import FlowError, FrequencyError, brief

_ANTISYMMETRIC = ("differentiator", "hilbert")


def _ideal_gain(band: str, scale: float = 1.0) -> Curve:
    if band == "differentiator":
        return LinearCurve(0, scale * 2 * np.pi)
    return -scale if band == "hilbert" else scale


def ideal(band: str, cutoff: tuple[float, ...], fs: float) -> AmplitudeTarget:
    """Return the brick-wall response. A Hilbert transformer may have just an upper cutoff."""
    passbands = ranges_between(band, cutoff, fs)
    if band in _ANTISYMMETRIC and len(cutoff) < 2:
        passbands = [(0, cutoff[0] if cutoff else fs / 2)]
    bands = [TargetBand(low / fs, high / fs, _ideal_gain(band)) for low, high in passbands]
    return AmplitudeTarget(bands, band in _ANTISYMMETRIC)


def tolerances(asked: Specification) -> tuple[float, float, float]:
    """Return the middle of the passband's allowed gains, their half range, and the stopband's gain.

    A specification without limits gives 1 for each, which weighs the bands equally.
    """
    if asked.ripple is None or (asked.stopband and asked.atten is None):
        return 1.0, 1.0, 1.0
    top = 10 ** (asked.ripple / 20)
    return (top + 1 / top) / 2, (top - 1 / top) / 2, 10 ** (-(asked.atten or 0) / 20)


def weighted(
    asked: Specification, weights: Array | None = None, centred: bool = False, guard: float = 0
) -> AmplitudeTarget:
    """Return the bands of a specification, weighted so that an error of 1 just meets it.

    Args:
        weights: Instead, one weight for each band.
        centred: Aim at the middle of the passband's range of gain, not at 1.
        guard: If not 0, the weight with which the gain between the bands is held down.
    """
    middle, passing, stopping = tolerances(asked)
    gain = _ideal_gain(asked.band, middle if centred and weights is None else 1.0)
    fs = asked.fs
    target_bands = [
        TargetBand(low / fs, high / fs, gain, 1 / passing) for low, high in asked.passbands
    ]
    target_bands += [
        TargetBand(low / fs, high / fs, 0.0, 1 / stopping) for low, high in asked.stopbands
    ]
    target_bands.sort()
    if weights is not None:
        target_bands = _reweighted(target_bands, weights)
    if asked.band == "differentiator":  # Its error is relative to the ideal gain, 2 pi f.
        scale: Any = target_bands[0].weight
        target_bands[0] = target_bands[0]._replace(
            weight=lambda f: scale / (2 * np.pi * np.maximum(f, 1e-9))
        )
    if guard:
        for low, high in asked.transitions:
            margin = (high - low) / 50
            target_bands.append(TargetBand((low + margin) / fs, (high - margin) / fs, 0.0, guard))
    return AmplitudeTarget(sorted(target_bands), asked.band in _ANTISYMMETRIC)


def _reweighted(target_bands: list[TargetBand], weights: Array) -> list[TargetBand]:
    if weights.shape != (len(target_bands),) or weights.min() <= 0:
        raise FlowError(
            f"'weights' must be {len(target_bands)} numbers above 0, not {brief(weights.tolist())}",
            "Give one for each band, from the lowest band up.",
        )
    return [band._replace(weight=w) for band, w in zip(target_bands, weights.tolist(), strict=True)]


def _sloping_band(low: float, high: float, first: float, last: float) -> TargetBand:
    if first == last:
        return TargetBand(low, high, first)
    slope = (last - first) / (high - low)
    return TargetBand(low, high, LinearCurve(first - slope * low, slope))


def _checked_curve(gains: Callable[[Array], Any], fs: float) -> Curve:
    return lambda f: arguments.reals("gains", gains(f * fs))


def arbitrary(
    fs: float, frequencies: Any, bands: Any, gains: Any, weights: Array | None
) -> AmplitudeTarget:
    """Return a curve given by points, by bands with level or sloping gains, or by a function."""
    if frequencies is not None and bands is not None:
        raise FlowError("there are both 'frequencies' and 'bands'", "Give one of them.")
    if frequencies is not None:
        name = "frequencies"
        points = arguments.reals(name, frequencies).ravel()
    else:
        name = "bands"
        points = arguments.reals(name, [0, fs / 2] if bands is None else bands).ravel()
    _check_points(name, points, fs)
    edges = _in_pairs(name, points)
    has_width = edges[:, 1] > edges[:, 0]  # A repeated frequency marks a step in the gain.
    if callable(gains):
        curve = _checked_curve(gains, fs)
        target_bands = [TargetBand(low, high, curve) for low, high in edges[has_width] / fs]
    else:
        values = arguments.reals("gains", gains).ravel()
        if name == "bands" and len(values) == len(edges):
            values = values.repeat(2)
        if len(values) != len(points):
            raise FlowError(
                f"{len(values)} gains do not fit {len(points)} frequencies",
                "Give a gain for each of 'frequencies', or one or two for each of 'bands'.",
            )
        rows = np.hstack([edges / fs, _in_pairs(name, values)])[has_width].tolist()
        target_bands = [_sloping_band(low, high, first, last) for low, high, first, last in rows]
    return AmplitudeTarget(target_bands if weights is None else _reweighted(target_bands, weights))


def _in_pairs(name: str, values: Array) -> Array:
    """Return a row for the two ends of each band. Among 'frequencies', neighbours share an end."""
    if name == "bands":
        return values.reshape(-1, 2)
    return np.column_stack([values[:-1], values[1:]])


def _check_points(name: str, points: Array, fs: float) -> None:
    steps = np.diff(points)
    if name == "bands":
        has_bands = len(points) % 2 == 0 and (steps[::2] > 0).all()
    else:
        has_bands = (steps > 0).any()
    if (steps < 0).any() or not has_bands:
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
