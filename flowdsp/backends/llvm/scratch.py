"""Room for the large frames that only their own stage reads.

Such a frame is dead after its last use in the same sample, so later frames take its place, and all
stages share one stretch of the arena. A chain of operations on a picture then needs room for a few
pictures, and not for one a block.
"""

from __future__ import annotations

from collections.abc import Callable

from flowdsp.compiler.dependence import Dependence
from flowdsp.compiler.stages import Stage, twin_folds
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op


class Scratch:
    """Where the frames lie, in bytes from the start of the stretch.

    Args:
        room: Gives the bytes that a frame takes.
        needs_room: Tells the frames that have neither a buffer nor registers.

    Attributes:
        work: The second array of each FFT, which its passes write in turn with its result.
        size: The length of the stretch.
    """

    def __init__(
        self,
        graph: Dependence,
        stages: list[Stage],
        room: Callable[[Node], int],
        needs_room: Callable[[Node], bool],
    ) -> None:
        self.frames: dict[Node, int] = {}
        self.work: dict[Node, int] = {}
        self.size = 0
        for stage in stages:
            # Twins are computed together, so they have one place in the order.
            places = {node: place for place, node in enumerate(stage.nodes)}
            for first, second in twin_folds(stage, graph).items():
                places[second] = places[first]
            last_use = {
                source: place for node, place in places.items() for source in graph.sources(node)
            }
            # The start and end of all that is in use, and the place of its last statement.
            self._taken: list[tuple[int, int, int]] = []
            for node, place in places.items():
                self._taken = [each for each in self._taken if each[2] >= place]
                if needs_room(node):
                    self.frames[node] = self._take(room(node), last_use.get(node, place))
                if node.op == Op.FFT:
                    self.work[node] = self._take(room(node), place)

    def _take(self, size: int, last_use: int) -> int:
        """Return the start of the first gap that is large enough."""
        start = 0
        for other_start, other_end, _ in sorted(self._taken):
            if start + size <= other_start:
                break
            start = other_end
        self._taken.append((start, start + size, last_use))
        self.size = max(self.size, start + size)
        return start
