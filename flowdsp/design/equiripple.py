"""The Remez exchange for linear-phase filters (Parks and McClellan, 1972).

Unlike `scipy.signal.remez`, it takes targets and weights that vary within a band, and says
whether it converged. It starts from the least-squares filter, whose error alternates often enough.
"""

from __future__ import annotations

import numpy as np

from flowdsp.design.coefficients import Array
from flowdsp.design.linear_phase import Piece, Target, least_squares
from flowdsp.errors import FlowError

_ITERATIONS = 60


def remez(target: Target, taps: int, fine: bool = False) -> tuple[Array, bool]:
    """Return the taps with the least peak weighted error, and whether the exchange converged.

    The grid is the classic one, of 16 points for each coefficient, which gives SciPy's taps.
    A `fine` grid comes within about 0.1 % of the optimum between its points too.
    """
    count = len(target.offsets(taps))
    points = [_grid(piece, count, fine, target.nulls(taps)) for piece in target.pieces]
    grid = np.concatenate(points)
    pairs = list(zip(target.pieces, points, strict=True))
    wanted = np.concatenate([piece.wanted(f) for piece, f in pairs])
    weights = np.concatenate([piece.weights(f) for piece, f in pairs])
    distinct = np.diff(grid, prepend=-1) > 0
    grid, wanted, weights = grid[distinct], wanted[distinct], weights[distinct]
    if len(grid) <= count + 1:
        raise FlowError(
            f"the bands are too thin for remez with {taps} taps: "
            f"they cover {200 * sum(p.high - p.low for p in target.pieces):.3g} % of 0 to fs/2",
            "Widen the bands, or use the window method.",
        )
    b = best = least_squares(target, taps)
    level, least, signs = 0.0, np.inf, (-1.0) ** np.arange(count + 1)
    noise = 1e-14 * weights.max() * abs(wanted).max()
    for _ in range(_ITERATIONS):
        error = weights * (wanted - target.amplitude(b, grid))
        peak = abs(error).max()
        if peak < least:
            best, least = b, peak
        if peak <= level * (1 + 1e-6) + noise:
            break
        chosen = _alternating(error, 0.9 * level, count + 1)
        if len(chosen) <= count:
            if level:
                break
            chosen = _filled(chosen, count + 1, len(grid))
        system = np.column_stack([target.basis(grid[chosen], taps), signs / weights[chosen]])
        try:
            solution = np.linalg.solve(system, wanted[chosen])
        except np.linalg.LinAlgError:
            break
        if level and abs(solution[-1]) == level:
            break
        b, level = target.unfold(solution[:-1], taps), abs(solution[-1])
    return best, bool(least <= 1.01 * level + noise)


def _grid(piece: Piece, count: int, fine: bool, nulls: list[float]) -> Array:
    step, width = 0.5 / (16 * count), piece.high - piece.low
    if fine:  # ripples crowd towards the edges of a band
        angles = np.linspace(0, np.pi, 48 + int(3 * width / step))
        f, step = piece.low + width * (1 - np.cos(angles)) / 2, step / 8
    else:
        low = max(piece.low, step) if 0.0 in nulls else piece.low
        f = np.r_[low, low + step * np.arange(1, int((piece.high - low) / step + 1e-9)), piece.high]
    for null in nulls:
        f = f[abs(f - null) > 0.999 * step]
    return np.asarray(f)


def _alternating(error: Array, floor: float, count: int) -> Array:
    """Return the places of up to `count` extrema of alternating sign, the largest among them."""
    large = np.flatnonzero(abs(error) >= floor)
    if not large.size:
        return large
    sizes = abs(error[large])
    starts = np.r_[True, np.diff(error[large] > 0)]
    runs = np.cumsum(starts) - 1
    tops = np.flatnonzero(sizes == np.maximum.reduceat(sizes, np.flatnonzero(starts))[runs])
    places = large[tops[np.r_[True, np.diff(runs[tops]) > 0]]]
    while len(places) > count:
        sizes, last = abs(error[places]), len(places) - 1
        k = int(np.argmin(sizes))
        if len(places) == count + 1 or k in (0, last):
            places = places[1:] if sizes[0] < sizes[last] else places[:-1]
        else:
            places = np.delete(places, [k, k - 1 if sizes[k - 1] < sizes[k + 1] else k + 1])
    return places


def _filled(places: Array, count: int, size: int) -> Array:
    """Add places in the widest gaps until there are `count`."""
    places = np.union1d(places, [0, size - 1])[:count]
    while len(places) < count:
        k = int(np.argmax(np.diff(places)))
        places = np.insert(places, k + 1, (places[k] + places[k + 1]) // 2)
    return places
