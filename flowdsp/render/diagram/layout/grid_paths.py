"""The cheapest square path over a grid of costs.

The search is Lee's, done a whole row or column at a time: a running minimum carries the costs
along every row, then along every column, until no further bend gives a cheaper way.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

#: Indexed by [axis, x, y]: the cost of entering a point level (axis 0) or upright (axis 1).
Costs = NDArray[np.int64]
Cell = tuple[int, int]
State = tuple[int, int, int]
BEND, WALL = 22, 1 << 30


class Way(NamedTuple):
    corners: list[Cell]
    cost: int


class _Axis:
    """Travel along one axis. Its arrays are turned so that this is along their rows."""

    def __init__(self, steps: Costs, seeds: Costs) -> None:
        self.steps = np.ascontiguousarray(steps)
        self.sums = np.cumsum(self.steps, axis=1)
        self.before = self.sums - self.steps
        self.seeds = np.ascontiguousarray(seeds)
        self.carry()

    def carry(self) -> None:
        ahead = np.minimum.accumulate(self.seeds - self.sums, axis=1) + self.sums
        back = np.minimum.accumulate((self.seeds + self.before)[:, ::-1], axis=1)[:, ::-1]
        self.best = np.minimum(ahead, back - self.before, out=ahead)

    def origin(self, row: int, here: int) -> int:
        """Return where the straight run that ends at a point began."""
        along = self.before[row] - self.before[row, here]
        along[:here] = self.sums[row, here] - self.sums[row, :here]
        return int(np.argmin(self.seeds[row] + along))


def cheapest(
    cost: Costs, starts: Mapping[State, int], goals: Mapping[State, int], bends: int
) -> Way | None:
    """Return the best way from a start to a goal, each of which has a cost of its own.

    Args:
        bends: After so many, any way that is found will do.
    """
    start = np.full(cost.shape, WALL)
    for state, price in starts.items():
        start[state] = price
    axes = _Axis(cost[0].T, start[0].T), _Axis(cost[1], start[1])

    def total(goal: State) -> int:
        axis, x, y = goal
        return int(axes[axis].best[(x, y) if axis else (y, x)]) + goals[goal]

    for count in range(cost.size):
        own, found = axes[count % 2], min(WALL, *map(total, goals))
        turned = axes[1 - count % 2].best.T + own.steps + BEND
        if (count > bends and found < WALL) or (
            count and not (turned < np.minimum(own.best, found)).any()
        ):
            break
        own.seeds = np.minimum(own.seeds, turned)
        own.carry()
    axis, x, y = goal = min(goals, key=total)
    if total(goal) >= WALL:
        return None
    corners = [(x, y)]
    while True:
        x, y = (x, axes[1].origin(x, y)) if axis else (axes[0].origin(y, x), y)
        corners.append((x, y))
        if axes[axis].seeds[(x, y) if axis else (y, x)] == start[axis, x, y]:
            return Way(list(dict.fromkeys(reversed(corners))), total(goal))
        axis = 1 - axis
