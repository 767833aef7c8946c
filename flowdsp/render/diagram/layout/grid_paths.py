"""From a grid of costs, with starts and goals, to the cheapest path of right-angled steps.

The search is Lee's, done a whole row or column at a time: a running minimum carries the costs
along every row, then along every column, until no further bend gives a cheaper way.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

HORIZONTAL, VERTICAL = 0, 1
#: Indexed by [axis, x, y]: the cost of entering a point along each axis.
Costs = NDArray[np.int64]
Cell = tuple[int, int]
#: An axis of travel, and a cell.
State = tuple[int, int, int]
#: The cost of a corner, and of a point that no wire may enter.
BEND = 22
WALL = 1 << 30


class Way(NamedTuple):
    corners: list[Cell]
    cost: int


class _Axis:
    """Travel along one axis. Its arrays are turned so that this is along their rows.

    Attributes:
        steps: The cost of entering each point.
        sums, before: The running sum of `steps`, with and without the point's own.
        seeds: The least cost so far of beginning a straight run at each point.
        best: The least cost of reaching each point by a straight run from a seed.
    """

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
    axes = (
        _Axis(cost[HORIZONTAL].T, start[HORIZONTAL].T),
        _Axis(cost[VERTICAL], start[VERTICAL]),
    )

    def total(goal: State) -> int:
        return int(axes[goal[0]].best[_index(*goal)]) + goals[goal]

    for count in range(cost.size):
        found = min(WALL, *map(total, goals))
        if count > bends and found < WALL:
            break
        own, other = axes[count % 2], axes[1 - count % 2]
        turned = other.best.T + own.steps + BEND
        if count > 0 and not (turned < np.minimum(own.best, found)).any():
            break
        own.seeds = np.minimum(own.seeds, turned)
        own.carry()
    goal = min(goals, key=total)
    if total(goal) >= WALL:
        return None
    return Way(_trace_back(axes, start, goal), total(goal))


def _index(axis: int, x: int, y: int) -> Cell:
    """Return where a point is in the arrays of an axis."""
    return (x, y) if axis == VERTICAL else (y, x)


def _trace_back(axes: tuple[_Axis, _Axis], start: Costs, goal: State) -> list[Cell]:
    """Return the corners of the cheapest way to a goal, from its start on."""
    axis, x, y = goal
    corners = [(x, y)]
    while True:
        if axis == VERTICAL:
            y = axes[axis].origin(x, y)
        else:
            x = axes[axis].origin(y, x)
        corners.append((x, y))
        if axes[axis].seeds[_index(axis, x, y)] == start[axis, x, y]:
            return list(dict.fromkeys(reversed(corners)))
        axis = 1 - axis
