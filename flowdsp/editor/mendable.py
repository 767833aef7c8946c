"""A graph whose faulty parts can be set aside, one at a time, until the rest can be worked out."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from typing import Any

from flowdsp.editor.problems import OPEN_END, TextEntry
from flowdsp.errors import FlowError
from flowdsp.model.blocks import Source
from flowdsp.model.formulas.uses import written_block
from flowdsp.model.graph import Graph
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref, Wire
from flowdsp.render.diagram.stand_ins import OpenEnd, SecondName, StandIn

#: Starts the name of an output that is only there to show the default signal of an input.
DEFAULT_OF = "default of "


class MendableGraph(Graph):
    """A graph of the text that is being edited: the outermost one, or one under `graphs`.

    Attributes:
        keys: The names that lead to it, each under a `graphs`.
        locals: The graphs under its own `graphs`.
        faulty: For each block that has a stand-in, the block and its wires as they were written.
        text: The whole text, in which the outputs that a stand-in needs are looked up.
    """

    def __init__(self, name: str, keys: tuple[str, ...], text: str) -> None:
        super().__init__(name)
        self.keys = keys
        self.text = text
        self.locals: dict[str, MendableGraph] = {}
        self.faulty: dict[str, tuple[Spec, list[Wire]]] = {}

    def entry(self, role: str, name: str) -> TextEntry:
        return TextEntry(self.keys, role, name)

    def family(self) -> list[MendableGraph]:
        """Return this graph and all that are defined in it."""
        return [self, *(each for local in self.locals.values() for each in local.family())]

    def written(self, name: str) -> Spec:
        """Return a block or an input as it was written, even if it has a stand-in."""
        return self.faulty[name][0] if name in self.faulty else self.spec(name)

    def rewire(self, name: str, wires: Sequence[Wire]) -> None:
        for ref, _ in self._wires[name]:
            self._users[ref.block].remove(name)
        self._wires[name] = tuple(wires)
        for ref, _ in wires:
            self._users.setdefault(ref.block, []).append(name)

    def is_open_end(self, name: str) -> bool:
        return name in self and self.spec(name).definition is OpenEnd

    def has_gaps(self) -> bool:
        """Return whether it has a stand-in or an open port."""
        return bool(self.faulty) or any(map(self.is_open_end, self))

    def open_end(self, name: str = "") -> Ref:
        """Return a new signal for a port that has none."""
        names = (f"{OPEN_END}{number}" for number in itertools.count(1))
        name = name or next(each for each in names if each not in self)
        return self.insert(name, Spec("open", OpenEnd), []).ref

    def leave_open(self, output: str) -> None:
        self._outputs[output] = self.open_end()

    def show_defaults(self) -> None:
        """Lead each input's default signal to an output, so that its blocks are drawn too."""
        for name in self.inputs:
            for ref, _ in self.wires(name):
                if not self.is_open_end(ref.block) and DEFAULT_OF + name not in self.outputs:
                    self.set_output(DEFAULT_OF + name, ref, self.spec(name).origin or "")

    def show_second_names(self, wired: Graph) -> bool:
        """Give a block to each entry that became only a name for another's signal, if there is any.

        Args:
            wired: This graph with ordinary blocks in the place of its formulas and its `for`s.
        """
        found = False
        for name, spec in self.blocks.items():
            source = wired.resolved(Ref(name))
            if source.block != name and source.block in self:
                written = {"formula": spec.formula or str(source)}
                kind = type(
                    "SecondName", (SecondName,), {"written": written, "reads": [Wire(source)]}
                )
                self._specs[name] = Spec(
                    spec.type, kind, {}, spec.label, spec.at, origin=spec.origin
                )
                self.rewire(name, [Wire(source)])
                found = True
        return found

    def mend(self, entry: TextEntry) -> bool:
        """Set an entry aside. Return False if that has been done already."""
        if entry.role == "block":
            return self.set_aside(entry.name)
        if entry.role == "input":
            return self.simplify_input(entry.name)
        was_wired = not self.is_open_end(self.outputs[entry.name])
        self.leave_open(entry.name)
        return was_wired

    def simplify_input(self, name: str) -> bool:
        """Make an input a plain one. Return False if it is already."""
        spec = self.spec(name)
        had_more = bool(spec.params or self.wires(name))
        spec.params = {}
        self.rewire(name, [])
        self._outputs.pop(DEFAULT_OF + name, None)
        return had_more

    def set_aside(self, name: str) -> bool:
        """Give a block a stand-in or, if it has one, cut that off from its input.

        Return False if there is nothing left to do.
        """
        if name not in self.faulty:
            self.faulty[name] = self.spec(name), self.wires(name)
            self.make_stand_in(name, may_pass_on=True)
            return True
        was_fed = bool(self.wires(name))
        self.make_stand_in(name, may_pass_on=False)
        return was_fed

    def make_stand_in(self, name: str, may_pass_on: bool) -> None:
        spec, wires = self.faulty[name]
        definition = spec.definition
        takes_more = bool(getattr(definition, "repeats", 0))
        if spec.formula is not None:
            ports: Sequence[str] = ()
            reads: list[Wire | None] = [Wire(ref) for ref in self._signals_in(spec.formula)]
        else:
            ports = definition.inputs if definition else ()
            reads = self._in_port_order(wires, ports, _needed_ports(spec))
        first = reads[0].source._replace(sign=1) if reads and reads[0] else None
        is_fed = may_pass_on and first is not None and self._is_single_signal(first)
        attributes: dict[str, Any] = {
            "type_name": spec.type,
            "inputs": ("x",) if is_fed else (),
            "outputs": self._output_names(name, spec),
            "written": spec.params_as_written,
            "reads": reads,
            "port_names": ports,
            "takes_more": takes_more,
        }
        stand_in = type("StandIn", (StandIn,) if is_fed else (StandIn, Source), attributes)
        self._specs[name] = Spec(spec.type, stand_in, {}, spec.label, spec.at, origin=spec.origin)
        self.rewire(name, [Wire(first)] if first and is_fed else [])

    def _is_single_signal(self, ref: Ref) -> bool:
        return ref.block in self and ref.port is None and not self.spec(ref.block).repetition

    def _signals_in(self, formula: str) -> list[Ref]:
        """Return the signals that a text names, even if it is no formula that can be read."""
        names = re.findall(r"(?<![\w.])[^\W\d]\w*(?:\.[^\W\d]\w*)?", formula)
        known = (n for n in names if written_block(self, n) in self or n in self._outputs)
        return [Ref.parse(name) for name in dict.fromkeys(known)]

    def _in_port_order(
        self, wires: list[Wire], ports: Sequence[str], needed: int
    ) -> list[Wire | None]:
        """Return what enters each port. Wires for which there is no port come last."""
        named = {wire.port: wire for wire in wires if wire.port in ports}
        others = [wire for wire in wires if named.get(wire.port) is not wire]
        ordered: list[Wire | None] = []
        for port in ports:
            ordered.append(named.get(port) or (others.pop(0) if others else None))
        while len(ordered) > needed and ordered[-1] is None:
            ordered.pop()
        return [wire and self._named_signal(wire) for wire in (*ordered, *others)]

    def _named_signal(self, wire: Wire) -> Wire | None:
        """Return a wire from the signal that an entry of `in` names, or first names."""
        if wire.source.block in self:
            return wire
        signals = self._signals_in(str(wire.source))
        return Wire(signals[0]._replace(sign=wire.source.sign)) if signals else None

    def _output_names(self, name: str, spec: Spec) -> tuple[str, ...]:
        """Return the outputs of a block's type, and any others that the text asks of it."""
        known = list(spec.definition.outputs) if spec.definition else []
        asked = re.findall(rf"(?<![\w.]){re.escape(name)}\.([^\W\d]\w*)", self.text)
        return tuple(dict.fromkeys([*(known or ["y"]), *asked]))


def _needed_ports(spec: Spec) -> int:
    """Return how many of a block's inputs are shown even without a wire."""
    if spec.definition is None:
        return 0
    return getattr(spec.definition, "repeats", 0) or len(spec.definition.inputs)


def blame(graph: MendableGraph, error: FlowError) -> tuple[MendableGraph, TextEntry] | None:
    """Return the entry of the text that an error is about, with the graph that holds it."""
    if error.block is None:
        for each in graph.family():
            for name, origin in each.output_origins.items():
                signal = each.outputs.get(name)
                if origin is error.origin and signal and not each.is_open_end(signal):
                    return each, each.entry("output", name)
        return None
    path = error.block
    while True:
        name = written_block(graph, path)
        is_output = name in graph.outputs and graph.output_origins[name] == error.origin
        if is_output and (name not in graph or graph.spec(name).origin != error.origin):
            return graph, graph.entry("output", name)
        if name not in graph:
            return (graph, graph.entry("output", name)) if name in graph.outputs else None
        inner = graph.spec(name).definition
        rest = path.partition("/")[2]
        if not (isinstance(inner, MendableGraph) and rest and ":" not in path.partition("/")[0]):
            return graph, graph.entry("block" if inner else "input", name)
        if written_block(inner, rest) not in (*inner, *inner.outputs):
            return graph, graph.entry("block", name)
        graph, path = inner, rest
