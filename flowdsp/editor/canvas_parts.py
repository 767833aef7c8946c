"""From a layout to what a canvas can point at: blocks, ports and wires, under the text's names."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from flowdsp.editor.mendable import DEFAULT_OF, MendableGraph
from flowdsp.errors import FormulaPlace
from flowdsp.model.formulas.uses import written_block
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import is_invented
from flowdsp.model.specs import Spec
from flowdsp.model.titles import title_of
from flowdsp.render.diagram.formula_boxes import BoxedNetlist
from flowdsp.render.diagram.layout.geometry import DiagramLayout, Point, Rect, Socket, Symbol
from flowdsp.render.diagram.layout.scene import prefix_of
from flowdsp.render.diagram.stand_ins import StandIn


@dataclass
class CanvasPort:
    """An input or an output of a drawn block.

    Attributes:
        id: Such as ``block-sum:in0`` or ``block-sum:out0``.
        index, name: Its place among the block's inputs or outputs, and its name there.
        open: Whether it has no wire.
        needed: Whether the graph cannot run while it is open.
        spare: Whether it is the place for one more input, on a block that takes any number.
        editable: Whether it is a port of the text. Those between the parts of a formula are not.
        key: For an editable input, what the edits take as its `port`: its index or, where a
            signal enters a formula, that signal. None for an output of the graph.
        signal: For an output, what an `in` calls it; None if it has no name in the text.
        probe: For an output, what `simulate` calls it.
    """

    id: str
    index: int
    name: str
    x: float
    y: float
    open: bool = False
    needed: bool = False
    spare: bool = False
    editable: bool = True
    key: int | str | None = None
    signal: str | None = None
    probe: str | None = None


@dataclass
class Opening:
    """How to look inside a block.

    Attributes:
        within: What to give `picture`.
        graph: If it can be edited, the names that lead to its graph, each under a `graphs`.
    """

    within: list[str]
    editable: bool
    graph: list[str] | None


@dataclass
class CanvasBlock:
    """One group of the SVG: a block, a part of a formula, a copy, an input or an output.

    Attributes:
        id: That of its group in the SVG.
        role: Where it is written: as a "block", an "input" or an "output".
        name: The name under which it is written. The parts of a formula all have the formula's.
        is_part: Whether it is only one of the symbols that are drawn for that name.
        title: What to call this symbol.
        centre: The point that a pin places.
        box: Its left, top, right and bottom. An adder of several circles has them all in `boxes`.
    """

    id: str
    role: str
    name: str
    type: str
    title: str
    is_part: bool
    pinned: bool
    centre: Point
    box: Sequence[float]
    boxes: list[Sequence[float]]
    opens: Opening | None = None
    inputs: list[CanvasPort] = field(default_factory=list)
    outputs: list[CanvasPort] = field(default_factory=list)


@dataclass
class CanvasWire:
    """The stretch of wire that ends at one input. It starts at its source, or at a branch dot.

    Attributes:
        source, source_port: The ids of the block and the output that it comes from.
        signal, probe: As for that output. The SVG's group has `probe` as its ``data-signal``.
        target, target_port: The ids of the block and the input that it enters.
        block, index, port: That block's written name, and that input's place and name.
        editable, key: As for that input.
    """

    id: str
    source: str
    source_port: str
    signal: str | None
    probe: str | None
    title: str
    target: str
    target_port: str
    block: str
    index: int
    port: str
    editable: bool
    key: int | str | None
    path: list[Point]


def group_id(symbol: Symbol) -> str:
    """Return the id of a symbol's group in the SVG."""
    return f"{symbol.kind if symbol.shape == 'terminal' else 'block'}-{symbol.block}"


def rounded(point: Point) -> Point:
    return round(point[0], 1), round(point[1], 1)


class CanvasParts:
    """The blocks and wires of one drawn graph.

    Args:
        path: The group of the netlist that is drawn.
        within: What `picture` was given for it.
        graph: That graph, if it is one of the text's own.
    """

    def __init__(
        self,
        boxed: BoxedNetlist,
        layout: DiagramLayout,
        path: str,
        within: Sequence[str],
        graph: MendableGraph | None,
    ) -> None:
        self.netlist, self.true_names = boxed
        self.group = self.netlist.groups[path]
        self.prefix = prefix_of(path)
        self.within = within
        self.graph = graph
        self.blocks: dict[str, CanvasBlock] = {}
        self.wires: list[CanvasWire] = []
        symbols = defaultdict(list)
        for symbol in layout.symbols:
            if symbol.block:
                symbols[group_id(symbol)].append(symbol)
        for key, own in symbols.items():
            self.blocks[key] = self._block(key, own)
        self._add_wires(layout)
        for key, own in symbols.items():
            self._add_open_inputs(self.blocks[key], own)

    def _spec(self, name: str) -> Spec:
        return (self.netlist.groups.get(name) or self.netlist.instances[name]).spec

    def _owner(self, symbol: Symbol) -> tuple[str, str]:
        """Return the role and the name under which a symbol is written."""
        name = symbol.block.removeprefix(self.prefix)
        if symbol.kind == "output" and symbol.shape == "terminal" and name.startswith(DEFAULT_OF):
            return "input", name.removeprefix(DEFAULT_OF)
        if symbol.shape == "terminal":
            return symbol.kind, name
        written = self.group.written
        origin = self._spec(symbol.block).origin
        if name not in written:
            name = (
                origin.owner if isinstance(origin, FormulaPlace) else written_block(written, name)
            )
        if name in written:
            return "block" if written.spec(name).definition else "input", name
        return "output" if name in written.outputs else "block", name

    def _block(self, key: str, symbols: list[Symbol]) -> CanvasBlock:
        symbol = symbols[0]
        role, name = self._owner(symbol)
        drawn_name = symbol.block.removeprefix(self.prefix)
        written = self.group.written
        spec = written.spec(name) if role != "output" and name in written else None
        boxes: list[Sequence[float]] = [[round(edge, 1) for edge in each.box] for each in symbols]
        block = CanvasBlock(
            id=key,
            role=role,
            name=name,
            type=spec.type if spec else role,
            title=title_of(self.netlist, symbol.block).rpartition("/")[2]
            if is_invented(drawn_name)
            else drawn_name,
            is_part=drawn_name != name or (role != "block" and symbol.shape != "terminal"),
            pinned=bool(spec and spec.at),
            box=[round(edge, 1) for edge in Rect.around(each.box for each in symbols)],
            boxes=boxes,
            centre=next(each.centre for each in symbols if each.centre),
            opens=self._opening(symbol, role, name),
        )
        for socket in (s for each in symbols for s in each.sockets if s.role == "output"):
            block.outputs.append(self._output(block, symbol, socket))
        return block

    def _opening(self, symbol: Symbol, role: str, name: str) -> Opening | None:
        within = [*self.within, symbol.block.removeprefix(self.prefix)]
        definition = self._spec(symbol.block).definition if symbol.nested else None
        if self.graph and role == "block" and name in self.graph.faulty:
            definition = self.graph.written(name).definition
        if isinstance(definition, MendableGraph):
            return Opening(within, True, list(definition.keys))
        return Opening(within, False, None) if symbol.nested else None

    def _port_names(self, symbol: Symbol) -> tuple[Sequence[str], Sequence[str]]:
        """Return the names of a symbol's inputs and outputs."""
        if symbol.shape == "terminal":
            own = [symbol.block.removeprefix(self.prefix)]
            return own, own
        if symbol.nested:
            group = self.netlist.groups[symbol.block]
            return group.graph.inputs, list(group.outputs)
        block = self.netlist.instances[symbol.block].block
        return block.port_names if isinstance(block, StandIn) else block.inputs, block.outputs

    def _output(self, block: CanvasBlock, symbol: Symbol, socket: Socket) -> CanvasPort:
        name = self._port_names(symbol)[1][socket.place]
        suffix = f".{name}" if socket.place else ""
        drawn_name = symbol.block.removeprefix(self.prefix)
        signal = None if is_invented(drawn_name) else drawn_name + suffix
        if signal and block.name != drawn_name and self._ends_chain(block.name, drawn_name):
            signal = block.name + suffix
        x, y = rounded(socket.ring if socket.is_open else socket.point)
        return CanvasPort(
            f"{block.id}:out{socket.place}",
            socket.place,
            name,
            x,
            y,
            open=socket.is_open,
            editable=self.graph is not None and signal is not None,
            signal=signal,
            probe=self._probe(symbol) + suffix,
        )

    def _probe(self, symbol: Symbol) -> str:
        """Return what `simulate` calls a symbol's signal. The box of a formula is only drawn."""
        if symbol.shape == "terminal" and self.group.spec.formula is not None:
            port = self.group.inputs[symbol.block.removeprefix(self.prefix)]
            signal = self.netlist.instances[port.block].signal(port.output)
            return self.true_names.get(port.block, port.block) + signal.removeprefix(port.block)
        return self.true_names.get(symbol.block, symbol.block)

    def _ends_chain(self, name: str, copy: str) -> bool:
        """Return whether a copy is the last of a chain, for which the block's own name stands."""
        return self.group.graph.resolved(self.group.graph.ref(name)).block == copy

    def _input(self, block: CanvasBlock, symbol: Symbol, index: int, point: Point) -> CanvasPort:
        names = self._port_names(symbol)[0] or [""]
        x, y = rounded(point)
        port = CanvasPort(f"{block.id}:in{index}", index, names[min(index, len(names) - 1)], x, y)
        port.editable = self._is_written_input(block, symbol, index)
        if port.editable:
            port.key = index if block.role == "block" else None
        elif signal := self._signal_of_formula(block, symbol, index):
            port.editable, port.key = True, signal
        block.inputs.append(port)
        return port

    def _signal_of_formula(self, block: CanvasBlock, symbol: Symbol, index: int) -> str | None:
        """Return the name of the signal at an input, if it comes into a formula from outside."""
        if self.graph is None or block.role != "block" or block.name not in self.graph:
            return None
        formula = self.graph.written(block.name).formula
        if formula is None:
            return None
        group = self.netlist.groups.get(symbol.block)
        made = None if group else self.netlist.instances[symbol.block].block
        if group and group.spec.formula is not None:  # its box names its inputs after the signals
            signals = [name.replace(" ", ".") for name in group.graph.inputs]
        elif isinstance(made, StandIn):
            signals = [str(wire.source) if wire else "" for wire in made.reads]
        else:
            wires = self.group.graph.wires(symbol.block.removeprefix(self.prefix))
            ports = self._port_names(symbol)[0]
            by_port = [wire for wire in wires if index < len(ports) and wire.port == ports[index]]
            if by_port:
                wires, index = by_port, 0
            signals = [str(wire.source._replace(sign=1)) for wire in wires]
        signal = signals[index] if index < len(signals) else ""
        is_named = re.search(rf"(?<![\w.]){re.escape(signal)}(?![\w.])", formula)
        return signal if signal and is_named and signal != block.name else None

    def _is_written_input(self, block: CanvasBlock, symbol: Symbol, index: int) -> bool:
        if self.graph is None or block.role == "input":
            return False
        if block.role == "output":
            return symbol.shape == "terminal"
        spec = self.graph.written(block.name) if block.name in self.graph else None
        drawn_name = symbol.block.removeprefix(self.prefix)
        if spec is None or spec.formula is not None or is_invented(drawn_name):
            return False
        if not spec.repetition or block.name in self.graph.faulty:
            return True
        # In a chain only the first copy takes the written signal. The frame of copies has none.
        copy = self.graph.copy_named(drawn_name)
        return copy is not None and not (spec.repetition.chain and index == 0 and copy[1] > 0)

    def _add_wires(self, layout: DiagramLayout) -> None:
        symbols = {group_id(symbol): symbol for symbol in layout.symbols}
        for wire in layout.wires:
            source = self.blocks.get(f"block-{wire.source}") or self.blocks.get(
                f"input-{wire.source}"
            )
            if source is None or wire.signal is None:
                continue
            output = source.outputs[wire.output]
            wire.signal = output.probe
            for stroke in wire.strokes:
                target = self._target(stroke.target, stroke.points[-1])
                if target is None or stroke.place is None:
                    continue
                port = self._input(target, symbols[target.id], stroke.place, stroke.points[-1])
                self.wires.append(
                    CanvasWire(
                        id=f"wire:{port.id}",
                        source=source.id,
                        source_port=output.id,
                        signal=output.signal,
                        probe=output.probe,
                        title=output.signal or source.title,
                        target=target.id,
                        target_port=port.id,
                        block=target.name,
                        index=port.index,
                        port=port.name,
                        editable=port.editable,
                        key=port.key,
                        path=[rounded(point) for point in stroke.points],
                    )
                )

    def _target(self, name: str, end: Point) -> CanvasBlock | None:
        """Return the block at which a wire ends. An output may have the name of a block."""
        output = self.blocks.get(f"output-{name}")
        if output:
            left, top, right, bottom = Rect(*output.box).grown(1, 1)
            if left <= end[0] <= right and top <= end[1] <= bottom:
                return output
        return self.blocks.get(f"block-{name}")

    def _add_open_inputs(self, block: CanvasBlock, symbols: list[Symbol]) -> None:
        sockets = [s for each in symbols for s in each.sockets if s.role != "output"]
        for socket in sorted(sockets, key=lambda socket: socket.role == "spare"):
            is_spare = socket.role == "spare"
            index = len(block.inputs) if is_spare else socket.place
            port = self._input(block, symbols[0], index, socket.ring)
            port.open, port.needed, port.spare = True, socket.role == "needed", is_spare
            if is_spare and not port.editable:
                block.inputs.remove(port)
        block.inputs.sort(key=lambda port: port.index)


def holds(graph: Graph, keys: tuple[str, ...]) -> bool:
    """Return whether a graph is the local graph with these keys, or uses it at any depth."""
    if not isinstance(graph, MendableGraph):
        return False
    return graph.keys == keys or any(holds(inner, keys) for inner in graph.nested_graphs())
