"""From the frequency response L of an opened loop to the gain and phase margins of 1 + L."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from flowdsp.design.coefficients import Array

if TYPE_CHECKING:
    from flowdsp.analysis.linear.transfer_function import TransferFunction

#: A gain above this is taken for a pole, and one below its inverse for a zero. Neither has a phase.
_POLE_GAIN = 1e10


class Margins(NamedTuple):
    """How far a loop is from oscillating. Without a crossover, a margin is infinite.

    Attributes:
        gain_db: The change of gain that takes L through -1; negative if that is a fall.
        phase_crossover: Where that happens, in Hz, or None.
        phase_degrees: The further lag that takes L through -1.
        gain_crossover: Where that happens, in Hz, or None.
    """

    gain_db: float
    phase_crossover: float | None
    phase_degrees: float
    gain_crossover: float | None


def margins_of(loop: TransferFunction) -> Margins:
    """Return the margins that are nearest to 0, of all the crossovers from 0 to fs/2."""
    response = loop.frequency_response
    grid = _search_grid(loop)
    gains: list[tuple[float, float | None]] = [(math.inf, None)]
    for f in [0.0, *_sign_changes(lambda f: response(f).imag, grid), loop.fs / 2]:
        h = complex(response(f))
        if 1 / _POLE_GAIN < -h.real < _POLE_GAIN and abs(h.imag) < 1e-6 * abs(h):
            gains.append((-20 * math.log10(abs(h)), f))
    phases: list[tuple[float, float | None]] = [(math.inf, None)]
    for f in _sign_changes(lambda f: abs(response(f)) - 1, grid):
        phases.append((float(np.angle(-response(f), deg=True)), f))
    gain = min(gains, key=lambda found: abs(found[0]))
    phase = min(phases, key=lambda found: abs(found[0]))
    return Margins(*gain, *phase)


def _search_grid(loop: TransferFunction) -> Array:
    """Return frequencies in Hz that crowd towards 0, and towards each pole and zero."""
    roots = np.concatenate([loop.poles, loop.zeros])
    centres = np.unique(abs(np.angle(roots[abs(roots) > 0.5]))) / (2 * np.pi)
    offsets = np.geomspace(1e-8, 1e-2, 40)
    near_roots = centres[:, None] + np.concatenate([-offsets, offsets])
    even = np.linspace(0, 0.5, 1000 + 16 * loop.order)
    grid = np.unique(np.concatenate([even, np.geomspace(1e-8, 0.5, 1000), near_roots.ravel()]))
    return np.asarray(loop.fs * grid[(grid > 0) & (grid <= 0.5)])


def _sign_changes(function: Callable[[Array], Array], grid: Array) -> list[float]:
    """Return where a function changes sign between the points of a grid, found by bisection."""
    positive = function(grid) > 0
    before = np.flatnonzero(positive[:-1] != positive[1:])
    if not before.size:
        return []
    low, high = grid[before], grid[before + 1]
    for _ in range(45):
        middle = (low + high) / 2
        is_before = (function(middle) > 0) == positive[before]
        low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
    return list(map(float, high))
