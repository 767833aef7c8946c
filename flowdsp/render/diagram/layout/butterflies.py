"""The flow graph of a radix-2 FFT: level lines, with stages of crossed wires between them."""

from __future__ import annotations

import cmath
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np

from flowdsp.render.diagram.layout import text
from flowdsp.render.diagram.layout.sheet import EAST, NORTH, Link, Net, Node, Piece, Sheet, snap

_PITCH = 50


class Wing(NamedTuple):
    """One line's way through a butterfly: perhaps a gain, then the wire `across` and an adder."""

    start: Net
    gain: Node | None
    adder: Node
    across: Link
    lower: bool


def _wings(free: dict[Node, None]) -> Iterator[tuple[Wing, Wing]]:
    """Yield the pairs of adders that give p + q and p - q."""
    pairs: dict[frozenset[Net], list[Node]] = defaultdict(list)
    for node in free:
        if node.kind == "add" and len(node.inputs) == 2:
            pairs[frozenset(link.net for link in node.inputs)].append(node)
    for nets, adders in pairs.items():
        adders.sort(key=lambda adder: -sum(link.sign for link in adder.inputs))
        if len(nets) == 2 and [sum(link.sign for link in a.inputs) for a in adders] == [2, 0]:
            wings = []
            for lower, link in enumerate(sorted(adders[1].inputs, key=lambda link: -link.sign)):
                net, source = link.net, link.source
                gain = source if source.kind == "gain" and source in free else None
                gain = gain if len(net.links) == 2 and source.inputs[0:1] != [link] else None
                across = next(k for k in adders[1 - lower].inputs if k.net is net)
                start = gain.inputs[0].net if gain else net
                wings.append(Wing(start, gain, adders[lower], across, bool(lower)))
            yield wings[0], wings[1]


def butterflies(sheet: Sheet, free: dict[Node, None]) -> Iterator[Piece]:
    pairs = list(_wings(free))
    wings = {wing.adder: wing for pair in pairs for wing in pair}
    after = {wing.start.source: wing for wing in wings.values() if wing.start.source in wings}
    web: nx.Graph[Node] = nx.Graph([(a.adder, b.adder) for a, b in pairs])
    web.add_edges_from((adder, wing.adder) for adder, wing in after.items())
    for adders in list(nx.connected_components(web)):
        lines = [[w] for a, w in wings.items() if a in adders and w.start.source not in wings]
        for line in lines:
            while line[-1].adder in after:
                line.append(after[line[-1].adder])
        stage = {wing.adder: s for line in lines for s, wing in enumerate(line)}
        if (
            len(stage) == len(adders)
            and all(2 ** len(line) == len(lines) for line in lines)
            and all(stage[a.adder] == stage[b.adder] for a, b in pairs if a.adder in stage)
            and len({tuple(wing.lower for wing in line) for line in lines}) == len(lines)
        ):
            piece = _draw(sheet, free, lines)
            for node in piece.nodes:
                del free[node]
            yield piece


def _draw(sheet: Sheet, free: dict[Node, None], lines: list[list[Wing]]) -> Piece:
    # Twiddles lie on the lines that go on to be lower (in time), or that were (in frequency).
    votes = sum(
        wing.lower - (s > 0 and line[s - 1].lower)
        for line in lines
        for s, wing in enumerate(line)
        if wing.gain
    )
    lines.sort(key=lambda line: [wing.lower for wing in line][:: -1 if votes > 0 else 1])
    nodes, x = list[Node](), 0

    def column(members: list[Node | None]) -> None:
        nonlocal x
        present = [(row, node) for row, node in enumerate(members) if node]
        for _, node in present:
            _name_twiddle(node, len(lines))
        half = snap(max((node.bounds().right + 8 for _, node in present), default=0))
        for row, node in present:
            node.x, node.y, node.facing = x + half, row * _PITCH, EAST
            nodes.append(node)
        x += 2 * half + 10 * sheet.room

    def spare(node: Node | None, kind: str) -> Node | None:
        fits = node and node in free and node.kind == kind and node not in nodes
        return node if fits else None

    starts = [line[0].start for line in lines]
    column(
        [
            spare(net.source, "constant") if _serves(net, line[0]) else None
            for net, line in zip(starts, lines, strict=True)
        ]
    )
    for wings in zip(*lines, strict=True):
        column([wing.gain for wing in wings])
        rows = {wing.adder: row * _PITCH for row, wing in enumerate(wings)}
        span = max(abs(rows[wing.across.node] - rows[wing.adder]) for wing in wings)
        width = snap(max(70, 0.7 * span))
        for wing in wings:
            adder, drop = wing.adder, rows[wing.adder] - rows[wing.across.node]
            adder.x, adder.y, adder.side, adder.steady = x + 10 + width, rows[adder], (1, -1), True
            near = adder.half / math.hypot(width, drop)
            wing.across.lead = [(-width, drop), (-width * near, drop * near)]
            nodes.append(adder)
        x += width + 30
    ends = [line[-1].adder.out for line in lines]
    tails: list[list[Node | None]] = [[] for _ in lines]
    for row, _ in itertools.product(range(len(lines)), range(2)):
        if gain := spare(ends[row].only, "gain"):
            tails[row].append(gain)
            ends[row] = gain.out
    for gains in reversed(list(itertools.zip_longest(*map(reversed, tails)))):
        column(list(gains))
    inverse = all(tails)
    taking = {net: row for row, net in enumerate(starts) if net.source not in nodes}
    giving = {net.links[0]: row for row, net in enumerate(ends) if net.only}
    split, join = next((net.source for net in taking), None), ends[0].only
    if split and spare(split, "split") and set(split.outputs) == set(taking):
        _bar(split, [(net, taking[net]) for net in split.outputs], "xX"[inverse], len(lines))
        split.x = -snap(split.half + 20)
        nodes.append(split)
    if join and spare(join, "join") and set(join.inputs) == set(giving):
        _bar(join, [(link, giving[link]) for link in join.inputs], "Xx"[inverse], len(lines))
        join.x = x + snap(join.half + 10)
        nodes.append(join)
    return Piece(nodes, pad=10)


def _serves(net: Net, wing: Wing) -> bool:
    """Whether a net feeds nothing but one line."""
    return len(net.links) == (1 if wing.gain else 2)


def _bar(node: Node, pins: list[tuple[Net | Link, int]], letter: str, count: int) -> None:
    """Stretch a block that splits or joins the frame over all the lines, and number its ports."""
    for k, (pin, _) in enumerate(pins):
        pin.port = text.line(text.italic(letter), f"({k})", size=13)
    node.caption, node.lines, node.side, node.loose = node.lines[:1], [], NORTH, False
    node.half = 0
    node.fit()
    node.y = snap((count - 1) * _PITCH / 2)
    if node.y % _PITCH == 0:
        node.y += 10
    node.up, node.down = node.y + 16, (count - 1) * _PITCH - node.y + 16
    for pin, row in pins:
        pin.offset = row * _PITCH - node.y


def _name_twiddle(gain: Node, size: int) -> None:
    """Write a factor exp(-2 pi j k / size) as a power of W."""
    if gain.kind != "gain" or np.ndim(gain.value) or abs(abs(gain.value) - 1) > 1e-9:
        return
    power = -cmath.phase(gain.value) / (2 * math.pi) * size
    own = gain.named and not str(gain.caption[0]).startswith("W")
    if abs(power - round(power)) < 1e-6 and not own and (size > 2 or gain.named):
        gain.caption[0] = text.line(text.italic("W"), text.sub(size), text.sup(round(power)))
