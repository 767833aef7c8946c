"""`picture`: from the text of a graph file, finished or not, to what the editor's canvas shows."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from flowdsp.editor import tolerant_reading
from flowdsp.editor.canvas_parts import (
    CanvasBlock,
    CanvasParts,
    CanvasWire,
    group_id,
    holds,
    rounded,
)
from flowdsp.editor.mendable import MendableGraph
from flowdsp.editor.problems import DOCUMENT, Finding, Problem, TextPlaces, from_warning
from flowdsp.editor.tolerant_netlist import TolerantElaboration, unused_blocks
from flowdsp.errors import FlowError, collected_warnings
from flowdsp.files import yaml_text
from flowdsp.files.graph_reader import tidied
from flowdsp.model.elaborate import Feed
from flowdsp.model.formulas.uses import written_block
from flowdsp.model.specs import Spec
from flowdsp.render.diagram.formula_boxes import BoxedNetlist, with_formula_boxes
from flowdsp.render.diagram.layout.geometry import DiagramLayout, Point
from flowdsp.render.diagram.layout.nested_groups import compose
from flowdsp.render.diagram.layout.pinned import CELL
from flowdsp.render.diagram.layout.scene import members, prefix_of
from flowdsp.render.diagram.layout.sheet import GRID, DrawOptions
from flowdsp.render.diagram.layout.steady import SteadyArranger
from flowdsp.render.diagram.painting.shapes import EITHER_THEME
from flowdsp.render.diagram.painting.svg import svg
from flowdsp.render.web.value_labels import signal_wires, value_places

#: Only on a sheet of more blocks than this do dots replace long runs of like blocks.
_MOST_IN_FULL = 400
_NOT_SENT = ("arranger", "source")


@dataclass
class Picture:
    """A drawing, with all that the canvas can point at. Coordinates are the SVG's pixels.

    Attributes:
        svg: None if there is no drawing, as for a text that is not YAML. Its colours follow the
            ``color-scheme`` of the page.
        within: The blocks that are open. It is shorter than was asked for if one of them is gone.
        editable: Whether the graph that is shown is written in the text.
        graph: If so, the names that lead to it, each under a `graphs`.
        hidden: The names of the blocks that dots stand for.
        shift: How far the blocks that kept their places have moved in the SVG since the previous
            picture, as when a label has grown at the left. The page pans by the opposite.
        origin, cell: The point that is ``at: [0, 0]``, and the size of a column and of a row.
        arranger: Remembers where the blocks are, for the next picture. It is not in the JSON.
        source: What was drawn, and its layout. It is not in the JSON either.
    """

    svg: str | None = None
    width: float = 0
    height: float = 0
    within: list[str] = field(default_factory=list)
    editable: bool = False
    graph: list[str] | None = None
    blocks: list[CanvasBlock] = field(default_factory=list)
    wires: list[CanvasWire] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    hidden: list[str] = field(default_factory=list)
    shift: Point = (0, 0)
    origin: Point = (0, 0)
    cell: float = CELL
    arranger: SteadyArranger = field(default_factory=SteadyArranger, repr=False)
    source: tuple[BoxedNetlist, DiagramLayout] | None = field(default=None, repr=False)

    def value_places(self) -> list[dict[str, Any]]:
        """Return where the values are shown while the user steps through the samples."""
        if self.source is None or any(each.severity == "error" for each in self.problems):
            return []
        boxed, layout = self.source
        probes = [str(wire.signal) for wire in signal_wires(layout)]
        ports = {}
        for probe, drawn in zip(probes, _drawn_names(probes, boxed), strict=True):
            with contextlib.suppress(FlowError):  # a wire without a signal shows no value
                ports[probe] = boxed.netlist.find(drawn)
        places = value_places(boxed.netlist, layout, ports)
        return [
            each | {"name": boxed.true_names.get(each["name"], each["name"])} for each in places
        ]

    def pin_at(self, x: float, y: float) -> list[float]:
        """Return the `at` that puts a block's `centre` on the grid point nearest to (x, y)."""
        lines = [round((at - zero) / GRID) for at, zero in zip((x, y), self.origin, strict=True)]
        cells = [round(line * GRID / self.cell, 2) for line in lines]
        return [int(each) if each.is_integer() else each for each in cells]

    def to_json(self) -> dict[str, Any]:
        """Return plain data, for `json.dumps`."""
        plain: dict[str, Any] = _plain(self)
        return plain


def _plain(data: Any) -> Any:
    if isinstance(data, list | tuple):
        return [_plain(item) for item in data]
    if dataclasses.is_dataclass(data):
        return {key: _plain(item) for key, item in vars(data).items() if key not in _NOT_SENT}
    return data


class _View(NamedTuple):
    """The graph to draw: a group of a netlist, and its graph if that is written in the text."""

    boxed: BoxedNetlist
    path: str
    within: list[str]
    graph: MendableGraph | None


def picture(
    text: str,
    folder: str | os.PathLike[str],
    within: Sequence[str] = (),
    previous: Picture | None = None,
    *,
    fs: float | None = None,
    feeds: Mapping[str, Feed] | None = None,
) -> Picture:
    """Draw a graph file's text, and find what is wrong with it. No text raises an error.

    Args:
        folder: Where its paths start. Graph files outside it are refused, and
            `list_files.confine_to` does the same for ``file()``.
        within: The blocks to open, from the outermost graph on. A name under `graphs` does too.
        previous: The picture before the edit. Its blocks keep their places as far as they can.
        fs, feeds: The rate and the data that the graph is run with, as for `elaborate`.
    """
    text = tidied(text)
    is_same_sheet = previous is not None and previous.within == list(within)
    arranger = (
        dataclasses.replace(previous.arranger) if previous and is_same_sheet else SteadyArranger()
    )
    try:
        data = yaml_text.parse(text, DOCUMENT)
    except FlowError as error:
        error.origin = error.origin if error.origin != DOCUMENT else None
        problem = TextPlaces(text).problem(Finding(error))
        return Picture(within=list(within), problems=[problem], arranger=arranger)
    with collected_warnings() as warnings:
        root, findings = tolerant_reading.read(text, data, Path(folder))
        findings += [Finding(from_warning(each), severity="warning") for each in warnings]
        view = _view(root, within, fs, feeds or {}, findings)
    findings += [finding for graph in root.family() for finding in unused_blocks(graph)]
    drawn = Picture(within=view.within, editable=view.graph is not None, arranger=arranger)
    drawn.graph = list(view.graph.keys) if view.graph else None
    try:
        layout = _layout(view, arranger, findings)
    except FlowError as error:
        drawn.problems = _problems(text, [*findings, Finding(error)], root, view, None)
        return drawn
    parts = CanvasParts(view.boxed, layout, view.path, view.within, view.graph)
    drawn.blocks, drawn.wires = list(parts.blocks.values()), parts.wires
    drawn.problems = _problems(text, findings, root, view, parts)
    _colour_faults(layout, drawn)
    drawn.svg = svg(layout, EITHER_THEME)
    drawn.width, drawn.height, drawn.hidden = layout.width, layout.height, layout.hidden
    drawn.origin, drawn.source = layout.origin, (view.boxed, layout)
    drawn.shift = _shift(arranger, drawn)
    return drawn


def _shift(arranger: SteadyArranger, drawn: Picture) -> Point:
    """Return how far most blocks have moved since the last drawing, and note where they are now."""
    before, now = arranger.centres, {block.id: block.centre for block in drawn.blocks}
    arranger.centres = now
    moves = [
        (x - before[key][0], y - before[key][1]) for key, (x, y) in now.items() if key in before
    ]
    return statistics.mode(moves) if moves else (0, 0)


def _view(
    root: MendableGraph,
    within: Sequence[str],
    fs: float | None,
    feeds: Mapping[str, Feed],
    findings: list[Finding],
) -> _View:
    """Work out the whole graph, and find in it the one that is to be shown."""
    _local_graph(root, within).show_defaults()
    elaboration = TolerantElaboration(root, fs, feeds)
    view = _View(with_formula_boxes(elaboration.netlist()), "", [], root)
    findings += elaboration.findings
    for step in within:
        netlist = view.boxed.netlist
        path = prefix_of(view.path) + step
        if path in netlist.groups:
            written = netlist.groups[path].written
            graph = written if isinstance(written, MendableGraph) else None
            view = _View(view.boxed, path, [*view.within, step], graph)
        elif view.graph and (graph := _inner_graph(view.graph, step)):
            # No block that works uses this graph, so it is worked out by itself.
            rate = None if graph.fs or netlist.rates.fs == 1 else netlist.rates.fs
            elaboration = TolerantElaboration(graph, rate, {})
            view = _View(with_formula_boxes(elaboration.netlist()), "", [*view.within, step], graph)
            findings += elaboration.findings
        else:
            break
    return view


def _inner_graph(graph: MendableGraph, step: str) -> MendableGraph | None:
    """Return the local graph that a block stands for, or that has this name."""
    name = written_block(graph, step)
    definition = graph.written(name).definition if name in graph else None
    return definition if isinstance(definition, MendableGraph) else graph.locals.get(step)


def _local_graph(root: MendableGraph, within: Sequence[str]) -> MendableGraph:
    """Return the innermost graph of the text on a path."""
    graph = root
    for step in within:
        inner = _inner_graph(graph, step)
        if inner is None:
            break
        graph = inner
    return graph


def _layout(view: _View, arranger: SteadyArranger, findings: list[Finding]) -> DiagramLayout:
    """Lay out a view, without those of its pins that make that impossible."""
    netlist = view.boxed.netlist
    is_huge = len(members(netlist)[view.path]) > _MOST_IN_FULL
    options = DrawOptions(
        elide=DrawOptions.elide if is_huge else 0,
        inside=view.path,
        rated=netlist.rates.fs != 1,
        editing=True,
    )
    while True:
        try:
            return compose(netlist, options, arranger.arrange)
        except FlowError as error:
            pinned = _pinned_specs(view)
            if not pinned:
                raise
            entry = None
            if error.block and error.block in pinned:
                pinned = {error.block: pinned[error.block]}
                name = error.block.removeprefix(prefix_of(view.path))
                role = "block" if pinned[error.block].definition else "input"
                if view.graph:
                    entry = view.graph.entry(role, written_block(view.graph, name))
            findings.append(Finding(error, entry, "warning"))
            for spec in pinned.values():
                spec.at = None


def _pinned_specs(view: _View) -> dict[str, Spec]:
    netlist = view.boxed.netlist
    graph = netlist.groups[view.path].graph
    specs = {prefix_of(view.path) + name: graph.spec(name) for name in graph.inputs}
    for name in members(netlist)[view.path]:
        specs[name] = (netlist.groups.get(name) or netlist.instances[name]).spec
    return {name: spec for name, spec in specs.items() if spec.at}


def _problems(
    text: str, findings: list[Finding], root: MendableGraph, view: _View, parts: CanvasParts | None
) -> list[Problem]:
    """Return each finding once, in its place, with the errors first."""
    places = TextPlaces(text)
    at_fault = {finding.entry for finding in findings if finding.severity == "error"}
    problems: list[Problem] = []
    for finding in findings:
        if finding.severity == "warning" and finding.entry and finding.entry in at_fault:
            continue
        problem = places.problem(finding)
        if finding.entry:
            problem.within = _way_to(root, finding.entry.graph)
        if parts:
            _mark(problem, finding, view, parts)
        if problem not in problems:
            problems.append(problem)
    return sorted(problems, key=lambda each: (each.severity, each.line, each.column))


def _way_to(graph: MendableGraph, keys: tuple[str, ...]) -> list[str]:
    """Return the blocks to open to see a local graph or, if none leads there, its own names."""
    if graph.keys == keys:
        return []
    for name, spec in graph.blocks.items():
        inner = spec.definition
        if isinstance(inner, MendableGraph) and holds(inner, keys) and not spec.repetition:
            return [name, *_way_to(inner, keys)]
    return list(keys)


def _mark(problem: Problem, finding: Finding, view: _View, parts: CanvasParts) -> None:
    """List the blocks, ports and wires of this picture that a finding is about."""
    entry = finding.entry
    if finding.loop:
        steps = (name.split("/") for name in _drawn_names(finding.loop, view.boxed))
        ids = {"block-" + "/".join(path[: k + 1]) for path in steps for k in range(len(path))}
        problem.blocks = [key for key in parts.blocks if key in ids]
        problem.wires = [w.id for w in parts.wires if w.source in ids and w.target in ids]
    elif entry and view.graph and entry.graph == view.graph.keys:
        own = [b for b in parts.blocks.values() if (b.role, b.name) == (entry.role, entry.name)]
        problem.blocks = [block.id for block in own]
        if finding.is_open_port:
            ports = [port for block in own for port in block.inputs if port.needed]
            named = [port for port in ports if port.name == finding.port]
            problem.ports = [port.id for port in named or ports]
    elif entry and view.graph:
        for block in parts.blocks.values():
            if block.role == "block" and block.name in view.graph:
                inner = view.graph.written(block.name).definition
                if isinstance(inner, MendableGraph) and holds(inner, entry.graph):
                    problem.blocks.append(block.id)


def _drawn_names(names: list[str], boxed: BoxedNetlist) -> list[str]:
    """Return the names of blocks after some have moved into the boxes of their formulas."""
    moved = {true: drawn for drawn, true in boxed.true_names.items()}
    return [moved.get(name, name) for name in names]


def _colour_faults(layout: DiagramLayout, drawn: Picture) -> None:
    """Colour the blocks and wires that have errors. An open port has its red ring already."""
    errors = [each for each in drawn.problems if each.severity == "error" and not each.ports]
    blocks = {key for error in errors for key in error.blocks}
    marked = {key for error in errors for key in error.wires}
    ends = {wire.path[-1] for wire in drawn.wires if wire.id in marked}
    for symbol in layout.symbols:
        symbol.faulty = group_id(symbol) in blocks
    for wire in layout.wires:
        wire.strokes = [
            stroke._replace(faulty=rounded(stroke.points[-1]) in ends) for stroke in wire.strokes
        ]
