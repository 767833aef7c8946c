"""From a placed sheet to its wires. Each takes the cheapest right-angled way round the others."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from flowdsp.render.diagram.layout.geometry import DrawnWire, Label, Point, Rect, Stroke
from flowdsp.render.diagram.layout.grid_paths import (
    BEND,
    HORIZONTAL,
    VERTICAL,
    WALL,
    Cell,
    Costs,
    Way,
    cheapest,
)
from flowdsp.render.diagram.layout.sheet import (
    EAST,
    GRID,
    NORTH,
    SOUTH,
    WEST,
    Link,
    Net,
    Sheet,
    SheetNode,
    Side,
)
from flowdsp.render.diagram.layout.text import MINUS, line

#: The cost of a step, and what is added for a step beside something else, or across a wire.
_STEP = 4
_NEAR = 4
_CROSSING = 80
#: How many cells beyond its ends the first search for a wire goes.
_FIRST_MARGIN = 6
#: Where the sign of an input goes, for each side of an adder.
_SIGNS = {WEST: (-19, -9), SOUTH: (-9, 20), NORTH: (-9, -20), EAST: (19, 9)}
#: With more nodes than this, a good way will do in place of the best.
_MANY = 100


class NoWayFound(Exception):
    """A wire found no way."""

    def __init__(self, link: Link) -> None:
        self.link = link


class _Pin(NamedTuple):
    """A cell at which a wire may end; from there it runs to the `side` of a node by `points`."""

    cell: Cell
    side: Side | None
    points: list[Point]
    cost: int = 0


class Router:
    """Routes a placed sheet.

    Args:
        kept: Ways from an earlier try, to be used again.
        first: Wires that found no way then.

    Attributes:
        x0, y0: The grid point that is cell (0, 0).
        taken: The sides of nodes that have a wire already.
        trees: For each net, the cost of starting a branch at each of its cells.
        visits: How many wires run through each cell.
    """

    def __init__(self, sheet: Sheet, kept: Mapping[Link, Way], first: list[Link]) -> None:
        self.sheet = sheet
        self.ways = dict(kept)
        self.first = first
        self.nodes = list(sheet.nodes)
        box = Rect.around(node.bounds() for node in self.nodes)
        margin = 5 + 3 * sheet.room
        self.x0, self.y0 = int(box.left // GRID) - margin, int(box.top // GRID) - margin
        size = np.array(self.cell(box.right, box.bottom)) + margin + 1
        self.cost: Costs = np.full((2, *size), _STEP)
        self.trees: dict[Net, dict[Cell, int]] = {}
        self.wires: dict[Net, DrawnWire] = {}
        self.taken: set[tuple[SheetNode, Side | None]] = set()
        self.signs: dict[SheetNode, list[Label]] = {node: [] for node in self.nodes}
        self.visits: Counter[Cell] = Counter()
        for node in self.nodes:
            self.block(node)
        for node in self.nodes:
            if node.shape == "terminal":
                self.block_beyond(node, box, sheet.framed)

    def block_beyond(self, terminal: SheetNode, whole: Rect, framed: bool) -> None:
        """Keep wires inside a frame or, without one, discourage them from rounding a terminal."""
        x, y = self.cell(terminal.x, terminal.y)
        way = terminal.side[0]
        if framed:
            beyond = slice(x + 2) if terminal.kind == "input" else slice(x - 1, None)
            self.cost[:, beyond] = WALL
        elif abs(terminal.bounds().end(way) - whole.end(way)) < 60:
            beyond = slice(x) if way < 0 else slice(x, None)
            self.cost[VERTICAL, beyond, y] += _CROSSING

    def cell(self, x: float, y: float) -> Cell:
        return round(x / GRID) - self.x0, round(y / GRID) - self.y0

    def point(self, cell: Cell) -> Point:
        return (cell[0] + self.x0) * GRID, (cell[1] + self.y0) * GRID

    def area(self, box: Rect) -> Costs:
        """Return a view of the costs inside a rectangle."""
        left, top = self.cell(math.ceil(box.left / GRID) * GRID, math.ceil(box.top / GRID) * GRID)
        right, bottom = self.cell(box.right // GRID * GRID, box.bottom // GRID * GRID)
        return self.cost[:, max(left, 0) : right + 1, max(top, 0) : bottom + 1]

    def block(self, node: SheetNode) -> None:
        """Keep wires off a node and its labels, and keep its pins for its own wires."""
        body, *labels = node.obstacles()
        clear = 10 if node.is_junction else 4
        self.area(body.grown(13, 13))[:] += _NEAR
        self.area(body.grown(clear, clear))[:] = WALL
        for box in labels:
            self.area(box.grown(3, 1.5))[:] = WALL
        pins = [pin for link in node.inputs if not link.lead for pin in self.entries(link)]
        pins += [pin for net in node.outputs if net.links for pin in self.exits(net)]
        for pin in pins:
            x, y = pin.cell
            dx, dy = pin.side or EAST
            self.area(Rect.between(self.point(pin.cell), pin.points[0]))[:] = WALL
            across = VERTICAL if dx else HORIZONTAL
            self.cost[across, x + dx, y + dy] += BEND // 2
        for link in node.inputs:
            if link.lead and not link.whole:  # only its own rail may pass where it starts
                self.cost[VERTICAL, *self.cell(*link.path()[0])] = WALL
            for a, b in itertools.pairwise(link.path()):
                if a[0] != b[0] and a[1] != b[1]:
                    horizontal, vertical = self.area(Rect.between(a, b).grown(-1, -1))
                    horizontal += _CROSSING
                    vertical[:] = WALL

    def pin(self, node: SheetNode, side: Side, offset: int, reach: int, cost: int = 0) -> _Pin:
        """Return the pin at the first cell that is `reach` pixels or more from a node's side."""
        x, y = node.edge(side, offset)
        far = [(x + side[0] * reach) / GRID, (y + side[1] * reach) / GRID]
        x0, y0 = (math.ceil(v) if d > 0 else math.floor(v) for v, d in zip(far, side, strict=True))
        return _Pin((x0 - self.x0, y0 - self.y0), side, [(x, y)], cost)

    def sides(self, node: SheetNode) -> Iterator[Side]:
        return (side for side in (WEST, SOUTH, NORTH, EAST) if (node, side) not in self.taken)

    def entries(self, link: Link) -> list[_Pin]:
        node = link.node
        if link.lead:
            first, *rest = link.path()
            return [_Pin(self.cell(*first), None, rest)]
        if node.is_junction:
            # The side that it faces is best kept for its output, until that is laid.
            wanted = node.facing if node.out.links and node.out not in self.trees else None
            sides = [side for side in self.sides(node) if link.side in (None, side)]
            return [self.pin(node, s, 0, 10, 6 * BEND if s == wanted else 0) for s in sides]
        reach = 5 if node.shape in ("triangle", "dots") else 8
        return [self.pin(node, (-node.facing[0], -node.facing[1]), link.offset, reach)]

    def exits(self, net: Net) -> list[_Pin]:
        node = net.source
        if all(link.whole for link in net.links):
            return []
        if node.is_junction and not (net.note or node.exits_ahead):
            sides = self.sides(node)
            return [self.pin(node, s, 0, 10, 0 if s == node.facing else 2 * BEND) for s in sides]
        return [self.pin(node, node.facing, net.offset, 10 if node.is_junction else 5)]

    def route(self) -> None:
        """Lay the kept wires, then those in `first`, the straight ones and the rest.

        Short nets go first. Within a net the farthest input does, which makes the trunk of a bus.
        """

        def apart(link: Link) -> tuple[int, int]:
            a, b = link.source, link.node
            return abs(a.x - b.x), abs(a.y + link.net.offset - b.y - link.offset)

        nets = [net for node in self.nodes for net in node.outputs if net.links]
        kept = {link: place for place, link in enumerate(self.ways)}
        spans = {net: max(sum(apart(link)) for link in net.links) for net in nets}

        def rank(link: Link) -> tuple[int, ...]:
            a, b = link.source, link.node
            dx, dy = apart(link)
            ahead = (b.x - a.x) * a.facing[0] + (b.y - a.y) * a.facing[1] > 0
            if link in kept:
                return -2, kept[link]
            if link in self.first and not link.lead:
                return -1, self.first.index(link)
            if ahead and not (dx and dy) and not link.lead:
                return 0, dx + dy
            if link.side in (NORTH, SOUTH):
                return 1, spans[link.net], 0, -dy, -dx
            if link.side:
                return 1, spans[link.net], 1, dy, dx
            return 2, spans[link.net], bool(link.lead or link.level), -dy, dx

        for net in nets:
            node = net.source
            self.wires[net] = DrawnWire(net.signal, node.block, net.style, [], [], node.note(net))
            self.wires[net].output = node.outputs.index(net)
            if node.is_junction and (net.note or node.exits_ahead):
                self.taken.add((node, node.facing))
        for link in sorted((link for node in self.nodes for link in node.inputs), key=rank):
            self.connect(link)

    def ways_clear_of(self, link: Link) -> dict[Link, Way]:
        """Return the ways of the nets that pass near neither end of a wire."""
        near = {link.net}
        for node in (link.source, link.node):
            box = node.box.grown(5 * GRID, 5 * GRID)
            x0, y0 = self.cell(box.left, box.top)
            x1, y1 = self.cell(box.right, box.bottom)
            cells = set(itertools.product(range(x0, x1 + 1), range(y0, y1 + 1)))
            near |= {net for net, tree in self.trees.items() if not cells.isdisjoint(tree)}
        return {other: way for other, way in self.ways.items() if other.net not in near}

    def clutter(self) -> float:
        """Return a measure of the crossings, bends and length of the wires."""
        paths = [stroke.points for wire in self.wires.values() for stroke in wire.strokes]
        box = Rect.around(Rect(*point, *point) for path in paths or [[(0, 0)]] for point in path)
        crossings = sum(count > 1 for count in self.visits.values())
        bends = sum(len(path) - 2 for path in paths)
        return 5 * crossings + bends + len(self.visits) / 10 + box.height / 80

    def connect(self, link: Link) -> None:
        node = link.node
        wire = self.wires[link.net]
        goals = self.entries(link)
        if link.whole:
            points = link.path()
        elif link.lead and goals[0].cell in self.trees.get(link.net, ()):
            points = link.path()
            wire.junctions.append(points[0])
            self.cost[:, *goals[0].cell] = WALL
        else:
            points = self.lay(link, goals)
        arrow = node.shape not in ("triangle", "dots", "frame")
        wire.strokes.append(Stroke(points, node.block, arrow, place=link.place))
        if link.sign < 0:
            self.signs[node].append(_minus_sign(node, points[-2]))

    def lay(self, link: Link, goals: list[_Pin]) -> list[Point]:
        """Return the points of a new wire, which starts at its source or branches from its net."""
        net = link.net
        tree = self.trees.get(net)
        if tree:
            starts = [_Pin(c, None, [], cost) for c, cost in tree.items() if self.visits[c] < 2]
        else:
            starts = [pin for pin in self.exits(net) if not self.visits[pin.cell]]
            if link.source is link.node and link.node.is_junction:
                goals = [goal for goal in goals if goal.side != starts[-1].side]
                starts = starts[-1:]
        way = self.ways.get(link)
        if not way and not tree:
            way = self.straight(link, starts, goals)
        if not way and starts and goals:
            way = self.widening_search(link, starts, goals)
        if not way:
            raise NoWayFound(link)
        self.ways[link] = way
        start = next(pin for pin in starts if pin.cell == way.corners[0])
        goal = next(pin for pin in goals if pin.cell == way.corners[-1])
        self.occupy(net, way.corners, start, goal)
        self.taken |= {(link.source, start.side), (link.node, goal.side)}
        if tree and self.point(start.cell) not in self.wires[net].junctions:
            self.wires[net].junctions.append(self.point(start.cell))
        return _corners([*start.points, *map(self.point, way.corners), *goal.points])

    def straight(self, link: Link, starts: list[_Pin], goals: list[_Pin]) -> Way | None:
        """Return the way straight ahead, if that leads to the goal and is free."""
        ahead = link.source.facing
        dx, dy = ahead
        for start, goal in itertools.product(starts, goals):
            (x0, y0), (x1, y1) = start.cell, goal.cell
            length = (x1 - x0) * dx + (y1 - y0) * dy
            facing = start.side == ahead and goal.side == (-dx, -dy) and not goal.cost
            if facing and length > 0 and (x0 + length * dx, y0 + length * dy) == goal.cell:
                line = Rect.between(self.point(start.cell), self.point(goal.cell))
                inner = self.area(line)[VERTICAL if dy else HORIZONTAL].ravel()[1:-1]
                if not self.visits[goal.cell] and (inner < WALL).all():
                    return Way([start.cell, goal.cell], 0)
        return None

    def widening_search(self, link: Link, starts: list[_Pin], goals: list[_Pin]) -> Way | None:
        """Search near the ends first, and farther if that finds no way, or one with a crossing."""
        widest = 10**6 if link in self.first else 80
        for margin in (_FIRST_MARGIN, 25, widest):
            way = self.search(starts, goals, margin, free_crossings=link.side is not None)
            if way is None:
                continue
            if margin > _FIRST_MARGIN or len(self.nodes) > _MANY or _has_no_crossing(way):
                return way
        return None

    def search(
        self, starts: list[_Pin], goals: list[_Pin], margin: int, free_crossings: bool
    ) -> Way | None:
        """Look for a way within a margin of the goal and the nearest start."""
        gx, gy = goals[0].cell
        sx, sy = min((pin.cell for pin in starts), key=lambda c: abs(c[0] - gx) + abs(c[1] - gy))
        x0, y0 = max(min(sx, gx) - margin, 0), max(min(sy, gy) - margin, 0)
        window = self.cost[:, x0 : max(sx, gx) + margin + 1, y0 : max(sy, gy) + margin + 1]
        cost = np.minimum(window, WALL)
        if free_crossings:
            cost[(cost > _CROSSING) & (cost < WALL)] = _STEP
        start_costs = {}
        for pin, axis in itertools.product(starts, (HORIZONTAL, VERTICAL)):
            x, y = pin.cell[0] - x0, pin.cell[1] - y0
            if 0 <= x < cost.shape[1] and 0 <= y < cost.shape[2]:
                start_costs[axis, x, y] = pin.cost + 2 * _bend_at(pin, axis)
        goal_costs = {}
        for pin, axis in itertools.product(goals, (HORIZONTAL, VERTICAL)):
            x, y = pin.cell[0] - x0, pin.cell[1] - y0
            if pin.side and not self.visits[pin.cell]:
                cost[axis, x, y] = _STEP + 2 * _bend_at(pin, axis)
            goal_costs[axis, x, y] = pin.cost + _bend_at(pin, axis)
        way = cheapest(cost, start_costs, goal_costs, 4 if len(self.nodes) > _MANY else 10)
        if way is None:
            return None
        return Way([(x + x0, y + y0) for x, y in way.corners], way.cost)

    def occupy(self, net: Net, corners: list[Cell], start: _Pin, goal: _Pin) -> None:
        """Let other wires cross a path only at right angles, and away from its corners."""
        tree = self.trees.setdefault(net, {})
        for (x0, y0), (x1, y1) in itertools.pairwise(corners):
            box = Rect.between(self.point((x0, y0)), self.point((x1, y1)))
            along, across = (VERTICAL, HORIZONTAL) if x0 == x1 else (HORIZONTAL, VERTICAL)
            beside = box.grown(GRID, 0) if along == VERTICAL else box.grown(0, GRID)
            self.area(beside)[along] += _NEAR
            self.area(box)[along] = WALL
            self.area(box)[across] += _CROSSING
            xs, ys = range(min(x0, x1), max(x0, x1) + 1), range(min(y0, y1), max(y0, y1) + 1)
            cells = list(itertools.product(xs, ys))
            self.visits.update(cells)
            tree.update(dict.fromkeys(cells, 3 * _STEP))
        for cell in corners:
            self.cost[:, *cell] = WALL
            self.visits[cell] = 1
            tree[cell] = 0
        # A branch looks best at a corner, and a little way from the symbols.
        if start.side:
            tree[start.cell] += BEND
        if goal.side:
            tree[goal.cell] += 2 * BEND


def _bend_at(pin: _Pin, axis: int) -> int:
    """Return the cost of the corner, if a wire along an axis must turn to meet a pin's node."""
    return BEND if pin.side and pin.side[1 - axis] else 0


def _minus_sign(adder: SheetNode, last_corner: Point) -> Label:
    """Return the sign of the input whose wire comes from a point."""
    side = int(np.sign(last_corner[0] - adder.x)), int(np.sign(last_corner[1] - adder.y))
    dx, dy = _SIGNS.get(side, (0, side[1] * 14.5))
    if side[1] == 0:
        for link in adder.inputs:
            if link.lead:  # keep away from a slanted wire
                dy = -9 if link.lead[0][1] > 0 else 9
    return Label(line(MINUS, size=13), adder.x + dx, adder.y + dy)


def _has_no_crossing(way: Way) -> bool:
    """Return whether a way is too cheap, for its steps and bends, to cross another."""
    length = sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in itertools.pairwise(way.corners))
    return way.cost < length * _STEP + (len(way.corners) - 2) * BEND + _CROSSING


def _corners(points: list[Point]) -> list[Point]:
    """Drop the points at which a path does not turn."""
    kept: list[Point] = []
    for point in dict.fromkeys(points):
        if len(kept) > 1 and any(kept[-2][k] == kept[-1][k] == point[k] for k in (0, 1)):
            kept.pop()
        kept.append(point)
    return kept
