"""From a wanted amplitude and a length to equiripple taps (Parks and McClellan, 1972).

Unlike `scipy.signal.remez`, this Remez exchange takes targets and weights that vary within a band,
and says whether it converged. It starts from the least-squares filter, whose error already has
about as many alternations as the exchange needs.
"""

from __future__ import annotations

import numpy as np

from flowdsp.design.coefficients import Array
from flowdsp.design.linear_phase import AmplitudeTarget, TargetBand, least_squares
from flowdsp.errors import FlowError

_ITERATIONS = 60


def remez(target: AmplitudeTarget, taps: int, fine: bool = False) -> tuple[Array, bool]:
    """Return the taps with the least peak weighted error, and whether the exchange converged.

    The grid is the classic one, of 16 points for each coefficient, which gives SciPy's taps.
    A `fine` grid comes within about 0.1 % of the optimum between its points too.
    """
    count = len(target.offsets(taps))
    grid, wanted, weights = _target_on_grid(target, taps, fine)
    if len(grid) <= count + 1:
        raise FlowError(
            f"the bands are too thin for remez with {taps} taps: "
            f"they cover {200 * sum(p.high - p.low for p in target.bands):.3g} % of 0 to fs/2",
            "Widen the bands, or use the window method.",
        )
    b = best = least_squares(target, taps)
    least_peak = np.inf
    level = 0.0  # The error at the chosen extrema, which is a lower bound on the optimum's.
    signs = (-1.0) ** np.arange(count + 1)
    noise = 1e-14 * weights.max() * abs(wanted).max()
    for _ in range(_ITERATIONS):
        error = weights * (wanted - target.amplitude(b, grid))
        peak = abs(error).max()
        if peak < least_peak:
            best, least_peak = b, peak
        if peak <= level * (1 + 1e-6) + noise:
            break
        chosen = _alternating_extrema(error, 0.9 * level, count + 1)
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
        b = target.unfold(solution[:-1], taps)
        level = abs(solution[-1])
    return best, bool(least_peak <= 1.01 * level + noise)


def _target_on_grid(target: AmplitudeTarget, taps: int, fine: bool) -> tuple[Array, Array, Array]:
    """Return rising frequencies over all the bands, and the wanted amplitude and weight at each."""
    step = 0.5 / (16 * len(target.offsets(taps)))
    grids = [_band_grid(band, step, fine, target.nulls(taps)) for band in target.bands]
    grid = np.concatenate(grids)
    wanted = np.concatenate([band.wanted(f) for band, f in zip(target.bands, grids, strict=True)])
    distinct = np.diff(grid, prepend=-1) > 0
    return grid[distinct], wanted[distinct], target.weights_on(grids)[distinct]


def _band_grid(band: TargetBand, step: float, fine: bool, nulls: list[float]) -> Array:
    """Return frequencies in a band, clear of those at which symmetry forces the gain to 0."""
    if fine:
        # Ripples crowd towards the edges of a band, and so do these points.
        width = band.high - band.low
        angles = np.linspace(0, np.pi, 48 + int(3 * width / step))
        f = band.low + width * (1 - np.cos(angles)) / 2
        clearance = step / 8
    else:
        low = max(band.low, step) if 0.0 in nulls else band.low
        steps = int((band.high - low) / step + 1e-9)
        f = np.r_[low, low + step * np.arange(1, steps), band.high]
        clearance = step
    for null in nulls:
        f = f[abs(f - null) > 0.999 * clearance]
    return np.asarray(f)


def _alternating_extrema(error: Array, floor: float, count: int) -> Array:
    """Return the indices of up to `count` extrema of alternating sign, the largest among them."""
    large = np.flatnonzero(abs(error) >= floor)
    if not large.size:
        return large
    # Split the large errors into runs of one sign, and take the first peak of each run.
    sizes = abs(error[large])
    starts = np.r_[True, np.diff(error[large] > 0)]
    runs = np.cumsum(starts) - 1
    tops = np.flatnonzero(sizes == np.maximum.reduceat(sizes, np.flatnonzero(starts))[runs])
    indices = large[tops[np.r_[True, np.diff(runs[tops]) > 0]]]
    # To keep the signs alternating, drop either one extremum at an end or two neighbours.
    while len(indices) > count:
        sizes = abs(error[indices])
        last = len(indices) - 1
        k = int(np.argmin(sizes))
        if len(indices) == count + 1 or k in (0, last):
            indices = indices[1:] if sizes[0] < sizes[last] else indices[:-1]
        else:
            indices = np.delete(indices, [k, k - 1 if sizes[k - 1] < sizes[k + 1] else k + 1])
    return indices


def _filled(indices: Array, count: int, size: int) -> Array:
    """Add indices in the widest gaps until there are `count`."""
    indices = np.union1d(indices, [0, size - 1])[:count]
    while len(indices) < count:
        k = int(np.argmax(np.diff(indices)))
        indices = np.insert(indices, k + 1, (indices[k] + indices[k + 1]) // 2)
    return indices
