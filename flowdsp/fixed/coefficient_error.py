"""From a graph before and after rounding to how far its poles and its response have moved."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Mapping

import numpy as np

from flowdsp.analysis.linear.system import LinearSystem
from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.decibels import decibels
from flowdsp.engine.interface import Array
from flowdsp.errors import FlowError
from flowdsp.fixed.report import Movement
from flowdsp.long_signals import spans
from flowdsp.model.netlist import Netlist

#: A pole at this radius or beyond has reached the unit circle.
STABLE_RADIUS = 1 - 1e-9
#: How many pairs of an input and an output are looked at.
_MOST_PATHS = 8
_GRID_POINTS = 4096
#: The passband is where the gain is within 3 dB of its peak.
_PASSBAND_EDGE = 10 ** (-3 / 20)


def movement(
    original: TransferFunction, fixed: TransferFunction, has_poles: bool = True
) -> Movement:
    """Return how far a path has moved. Without `has_poles`, it may be of any order."""
    # With a pole at the origin added, a filter without feedback has one to compare too.
    poles = np.unique(np.append(original.poles if has_poles else [], 0))
    fixed_poles = np.unique(np.append(fixed.poles if has_poles else [], 0))
    # The poles' own frequencies join the grid, so that it misses no narrow resonance.
    grid = np.linspace(0, 1, _GRID_POINTS, endpoint=False)
    frequencies = np.concatenate([grid, np.angle(poles) / (2 * np.pi)]) * original.fs
    h = original.frequency_response(frequencies)
    fixed_h = fixed.frequency_response(frequencies)
    finite = np.isfinite(h) & np.isfinite(fixed_h)
    h, fixed_h = h[finite], fixed_h[finite]
    peak_gain = abs(h).max() or 1.0
    passband = abs(h) >= peak_gain * _PASSBAND_EDGE
    return Movement(
        pole_shift=max(_farthest(poles, fixed_poles), _farthest(fixed_poles, poles)),
        radius=float(abs(poles).max()),
        fixed_radius=float(abs(fixed_poles).max()),
        response_error=decibels(abs(fixed_h - h).max() / peak_gain),
        passband_shift=float(abs(decibels(fixed_h[passband] / h[passband])).max(initial=0)),
    )


def _farthest(points: Array, others: Array) -> float:
    """Return the greatest distance from any point to the nearest of the others.

    An echo has thousands of poles, so the table of all distances is made a few rows at a time.
    """
    rows = spans(len(points), others.nbytes)
    return float(max(abs(points[span, None] - others).min(axis=1).max() for span in rows))


def movements(original: Netlist, fixed: Netlist) -> dict[str, Movement]:
    """Return the movement of each linear path from an input to an output."""
    found = {}
    paths = itertools.product(original.inputs, original.outputs)
    for source, target in itertools.islice(paths, _MOST_PATHS):
        with contextlib.suppress(FlowError):
            before = LinearSystem(original, source, target, inject=False)
            after = LinearSystem(fixed, source, target, inject=False)
            found[f"{source} -> {target}"] = movement(before, after)
    return found


def unstable_radius(found: Mapping[str, Movement]) -> float | None:
    """Return the radius of a pole that rounding has put on or outside the unit circle."""
    unstable = [each for each in found.values() if each.radius < STABLE_RADIUS <= each.fixed_radius]
    return max((each.fixed_radius for each in unstable), default=None)
