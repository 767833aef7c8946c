"""Measuring a layout by its coordinates alone, and graphs to try it on."""

import itertools
import math
import random
from collections import Counter

import numpy as np

import flowdsp as fd
from flowdsp.render.diagram.formula_boxes import with_formula_boxes
from flowdsp.render.diagram.layout.scene import fed_inputs

CLOSE = 1e-6


def _segments(layout):
    """Return the ends of every stretch of wire, and the number of its wire."""
    found = [(*a, *b, k) for k, wire in enumerate(layout.wires) for a, b in wire.segments()]
    table = np.array(found, float).reshape(-1, 5)
    return table[:, :2], table[:, 2:4], table[:, 4]


def _cross(u, v):
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]


def _through(starts, ends, box):
    """Return which stretches pass through the inside of a box."""
    low, high, step = np.array(box[:2]), np.array(box[2:]), ends - starts
    step = np.where(step == 0, 1e-12, step)
    a, b = (low - starts) / step, (high - starts) / step
    first, last = np.minimum(a, b).max(axis=1), np.maximum(a, b).min(axis=1)
    return np.maximum(first, 0) < np.minimum(last, 1)


def _meetings(layout):
    """Yield (point, whether it is a clean crossing) wherever two signals meet."""
    starts, ends, owners = _segments(layout)
    for a, b, owner in zip(starts, ends, owners, strict=True):
        low, high = np.minimum(a, b) - CLOSE, np.maximum(a, b) + CLOSE
        near = (np.maximum(starts, ends) >= low) & (np.minimum(starts, ends) <= high)
        chosen = near.all(axis=1) & (owners > owner)
        for c, d in zip(starts[chosen], ends[chosen], strict=True):
            one = _cross(b - a, c - a) * _cross(b - a, d - a)
            two = _cross(d - c, a - c) * _cross(d - c, b - c)
            if one <= CLOSE and two <= CLOSE:
                yield tuple(c), one < -CLOSE and two < -CLOSE


def crossings(layout):
    return sum(1 for _ in _meetings(layout))


def faults(layout, diagonals=True):
    """Return everything that is wrong with a layout, in words."""
    found, (starts, ends, _) = [], _segments(layout)
    solids = [s for s in layout.symbols if s.shape != "frame"]
    things = [(s.block, s.box, s, False) for s in solids]
    things += [(str(t.text), t.box, s, True) for s in layout.symbols for t in s.labels]
    things += [(str(t.text), t.box, w, True) for w in layout.wires for t in w.labels]
    boxes = np.array([box for _, box, _, _ in things]).reshape(-1, 4)
    for k, (name, box, owner, is_label) in enumerate(things):
        touching = (boxes[:k, :2] < np.array(box[2:]) - 0.5) & (
            boxes[:k, 2:] > np.array(box[:2]) + 0.5
        )
        for other in np.flatnonzero(touching.all(axis=1)):
            if things[other][2] is not owner or things[other][3] == is_label:
                found.append(f"{name} overlaps {things[other][0]}")
        # The corners of a round or a turned symbol's box are empty.
        inset = 0.5 if is_label or owner.shape not in ("circle", "triangle") else 3.4
        if _through(starts, ends, box.grown(-inset, -inset)).any():
            found.append(f"a wire runs through {name}")
    for frame in (s for s in layout.symbols if s.shape == "frame"):
        left, top, right, bottom = frame.box
        for symbol in layout.symbols:
            box = symbol.box
            inside = (
                left <= box.left and box.right <= right and top <= box.top and box.bottom <= bottom
            )
            apart = box.right <= left or right <= box.left or box.bottom <= top or bottom <= box.top
            if symbol.block.startswith(frame.block + "/"):
                found += [f"{symbol.block} is outside its frame"] * (not inside)
            elif symbol.block and not (frame.block + "/").startswith(symbol.block + "/"):
                found += [f"{symbol.block} is in the frame of {frame.block}"] * (not apart)
    found += [f"two signals touch near {point}" for point, clean in _meetings(layout) if not clean]
    if not diagonals and (starts != ends).all(axis=1).any():
        found.append("a wire is slanted")
    left, top, right, bottom = layout.bounds()
    if min(left, top) < 0 or right > layout.width or bottom > layout.height:
        found.append("something is off the page")
    return found


def _on(point, a, b):
    return math.dist(a, point) + math.dist(point, b) - math.dist(a, b) < CLOSE


def trace(layout):
    """Follow each drawn wire back from a block, as a reader would.

    Returns:
        A list of (source symbol, target symbol, sign, wire, the point at which it enters).
    """
    solids = [s for s in layout.symbols if s.shape != "frame"]
    boxes = np.array([s.box.grown(0.01, 0.01) for s in solids])
    strokes = [(stroke.points, wire) for wire in layout.wires for stroke in wire.strokes]
    dots = {point for wire in layout.wires for point in wire.junctions}
    by_end = {tuple(np.round(points[-1], 3)): points for points, _ in strokes}

    def symbol_at(point):
        inside = ((boxes[:, :2] <= point) & (point <= boxes[:, 2:])).all(axis=1)
        return solids[inside.argmax()] if inside.any() else None

    def feeder(points):
        if points[0] not in dots:  # it goes on from the edge of a frame
            return by_end[tuple(np.round(points[0], 3))]
        passing = (p for p, _ in strokes if p[0] != points[0])
        return next(p for p in passing if any(_on(points[0], *s) for s in itertools.pairwise(p)))

    ends = [(symbol_at(points[-1]), points, wire) for points, wire in strokes]
    found = []
    for target, points, wire in (end for end in ends if end[0]):
        tip, rivals = points[-1], [p[-1] for other, p, _ in ends if other is target]
        signs = [(t.x, t.y) for t in target.labels if str(t.text) == "−" and target.kind == "add"]
        minus = any(min(rivals, key=lambda p, at=at: math.dist(p, at)) == tip for at in signs)
        while not symbol_at(points[0]):
            points = feeder(points)
        found.append((symbol_at(points[0]), target, -1 if minus else 1, wire, tip))
    return found


def check_wiring(layout, netlist):
    """Assert that the drawn wires are the netlist's, and that each names the signal it carries."""
    netlist = with_formula_boxes(netlist).netlist
    closed = [s.block for s in layout.symbols if s.nested and s.shape != "frame"]

    def shown(block):
        return next((name for name in closed if block.startswith(name + "/")), block)

    drawn = Counter()
    for source, target, sign, wire, _ in trace(layout):
        if wire.signal is None:  # from one circle of an adder to the next
            assert source.block == target.block and source is not target and sign == 1
        else:
            port = netlist.find(wire.signal)
            handed_on = source.nested and port in netlist.groups[source.block].outputs.values()
            assert shown(port.block) == source.block or handed_on
            drawn[port, target.block, target.kind == "output", sign] += 1
    wanted = Counter((port, name, True, 1) for name, port in netlist.outputs.items())
    for name, instance in netlist.instances.items():
        if shown(name) == name:
            pairs = zip(instance.sources, instance.block.signs, strict=True)
            wanted.update((port, name, False, sign) for port, sign in pairs)
    for name in closed:
        wanted.update((port, name, False, 1) for port in fed_inputs(netlist, name).values())
    assert drawn == wanted


def tangle(seed, size, reach=8):
    """Return a graph with no regularity: each block takes any of the last `reach` signals."""
    rng, graph = random.Random(seed), fd.Graph(f"tangle{seed}")
    names = [graph.input("x").name, graph.input("u").name]
    for k in range(size):
        kind = rng.choice(
            "gain gain add add add delay delay multiply tanh clip select sine".split()
        )
        count = {"add": rng.choice([2, 2, 2, 3, 5]), "multiply": 2, "select": 3, "sine": 0}
        inputs = rng.choices(names[-reach:], k=count.get(kind, 1))
        if kind == "delay" and rng.random() < 0.5:
            inputs = [f"n{rng.randrange(k, min(k + reach, size))}"]
        if kind == "add":
            inputs = [rng.choice(["", "", "-"]) + name for name in inputs]
        settings = {"gain": {"value": rng.uniform(-1, 1)}, "sine": {"frequency": 0.1}}
        names.append(graph.add(kind, *inputs, name=f"n{k}", **settings.get(kind, {})).name)
    graph.output("y", names[-1])
    graph.output("z", rng.choice(names))
    return graph
