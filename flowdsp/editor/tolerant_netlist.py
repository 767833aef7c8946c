"""From a graph that may be wrong to a netlist that can be drawn, and to all that is wrong with it.

Elaboration stops at its first error. So the part at fault is set aside and elaboration starts
again, until it gets through.
"""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from flowdsp.editor.mendable import DEFAULT_OF, MendableGraph, blame
from flowdsp.editor.problems import Finding, TextEntry, from_warning
from flowdsp.errors import FlowError, FrequencyError, ShapeError, collected_warnings
from flowdsp.graph_walks import components, is_loop
from flowdsp.model.blocks import Block
from flowdsp.model.elaborate import Feed, elaborate
from flowdsp.model.expansion.rate_inference import RateClash
from flowdsp.model.formulas.uses import Uses, written_block
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.timing import assign_timing
from flowdsp.model.wires import OpenInput, Ref, Wire
from flowdsp.render.diagram.layout.nested_groups import delay_free_loops
from flowdsp.render.diagram.layout.scene import prefix_of
from flowdsp.render.diagram.stand_ins import StandIn

#: After this many errors the search ends, and every block is drawn as it is written.
_MOST_ROUNDS = 40
#: These errors may only follow from a gap further upstream, where rates and shapes are guesses.
_FOLLOWING = (ShapeError, FrequencyError, RateClash)


class TolerantElaboration:
    """Works out a graph, and mends it where it must.

    Attributes:
        findings: All that has been found wrong.
    """

    def __init__(self, graph: MendableGraph, fs: float | None, feeds: Mapping[str, Feed]) -> None:
        self.graph = graph
        self.fs = fs
        self.feeds = {name: feeds.get(name, Feed()) for name in graph.inputs}
        self.findings: list[Finding] = []

    def netlist(self) -> Netlist:
        for graph in self.graph.family():
            self.open_bare_blocks(graph)
        for _ in range(_MOST_ROUNDS):
            try:
                return self.attempt()
            except FlowError as error:
                if not self.mend(error):
                    break
        self.set_all_aside()
        return self.attempt()

    def attempt(self) -> Netlist:
        with collected_warnings() as warnings:
            netlist = elaborate(self.graph, self.fs, self.feeds, timed=False)
            if _show_second_names(netlist):
                netlist = elaborate(self.graph, self.fs, self.feeds, timed=False)
        for error in map(from_warning, warnings):
            self.findings.append(Finding(error, self.entry_of(error), "warning"))
        self.check_loops(netlist)
        _wire_stand_ins(netlist)
        return netlist

    def entry_of(self, error: FlowError) -> TextEntry | None:
        blamed = blame(self.graph, error)
        return blamed[1] if blamed else None

    def open_bare_blocks(self, graph: MendableGraph) -> None:
        """Note the built-in blocks that have no wire at all, which saves a round for each."""
        for name, spec in graph.blocks.items():
            kind = spec.definition
            is_block = isinstance(kind, type) and issubclass(kind, Block)
            if kind and is_block and name not in graph.faulty and not graph.wires(name):
                for port in kind.inputs[: getattr(kind, "repeats", 0) or None]:
                    self.open_port(graph, name, port)

    def open_port(self, graph: MendableGraph, name: str, port: str | None) -> None:
        error = FlowError(
            f"its input '{port}' is not connected" if port else "its input is not connected",
            "Draw a wire to it, or name a signal in its 'in'.",
        )
        self.findings.append(Finding(error, graph.entry("block", name), "error", True, port))
        graph.rewire(name, [*graph.wires(name), Wire(graph.open_end(), port)])

    def mend(self, error: FlowError) -> bool:
        """Note an error and set its cause aside. Return False if that is not possible."""
        blamed = blame(self.graph, error)
        if blamed is None:
            self.findings.append(Finding(error))
            return self.drop_settings()
        graph, entry = blamed
        if isinstance(error, OpenInput) and _is_own_port(error, graph, entry):
            self.open_port(graph, entry.name, error.port)
            return True
        if not self.only_follows(error, graph, entry):
            is_of_rate = isinstance(error, FrequencyError) or re.search(r"\bfs\b", error.fix)
            if is_of_rate and not error.fix.startswith("Choose from") and not self.has_rate():
                error.fix += " This graph has no sample rate: add a line such as fs: 48000."
            self.findings.append(Finding(error, entry))
        if entry.role == "input" and graph is self.graph and self.feeds[entry.name] != Feed():
            self.feeds[entry.name] = Feed()
            return True
        return graph.mend(entry) or self.drop_settings()

    def has_rate(self) -> bool:
        given = (feed.fs for feed in self.feeds.values())
        return bool(self.graph.fs or self.fs or "fs" in self.graph.defaults or any(given))

    def only_follows(self, error: FlowError, graph: MendableGraph, entry: TextEntry) -> bool:
        """Return whether an error may well go away when those found before it are put right."""
        if entry.role == "block" and entry.name in graph.faulty:
            return True
        try:
            uses = Uses(graph)
        except FlowError:
            return False
        read = uses.signals.get(entry.name, set())
        if any(graph.written(name).repetition for name in read if name in graph.faulty):
            return True
        if not isinstance(error, _FOLLOWING):
            return False
        if isinstance(error, FrequencyError) and not self.has_rate():
            return False
        if graph is not self.graph:
            return graph.has_gaps() or self.graph.has_gaps()
        for name in uses.upstream(read):
            inner = graph.spec(name).definition if name in graph else None
            if graph.is_open_end(name) or name in graph.faulty:
                return True
            if isinstance(inner, MendableGraph) and inner.has_gaps():
                return True
        return False

    def drop_settings(self) -> bool:
        """Do without the settings that elaboration checks. Return False if there are none."""
        graph = self.graph
        plain_feeds = dict.fromkeys(self.feeds, Feed())
        had_any = graph.checks or graph.defaults or graph.oversample != 64 or self.fs
        had_any = had_any or self.feeds != plain_feeds
        graph.checks, graph.oversample = {}, 64
        self.fs, self.feeds = None, plain_feeds
        rate = graph.defaults.get("fs")
        graph.defaults = {}
        if graph.fs is None and isinstance(rate, int | float) and 1e-9 < rate < 1e12:
            graph.fs = rate
        return bool(had_any)

    def set_all_aside(self) -> None:
        """Leave nothing that could fail: only stand-ins, plain inputs and plain outputs."""
        graph = self.graph
        self.drop_settings()
        graph.params, graph.aliases = {}, {}
        for name in graph.inputs:
            graph.simplify_input(name)
        for name in graph.blocks:
            if not graph.is_open_end(name):
                graph.set_aside(name)
                graph.set_aside(name)
        for name, signal in graph.outputs.items():
            ref = Ref.parse(signal)
            definition = graph.spec(ref.block).definition if ref.block in graph else None
            ports = (None, *(definition.outputs if definition else ()))
            if ref.block not in graph or ref.sign < 0 or ref.port not in ports:
                graph.leave_open(name)

    def check_loops(self, netlist: Netlist) -> None:
        """Time each loop by itself, so that every one that is at fault is found."""

        def sources(instance: Instance) -> list[Instance]:
            return [netlist.instances[port.block] for port in instance.sources]

        for members in components(netlist.instances.values(), sources):
            try:
                assign_timing(replace(netlist), [members])  # it reorders the copy's instances
            except FlowError as error:
                assert is_loop(members, sources)
                names = dict.fromkeys(each.name for each in members)
                signals = (port for loop in delay_free_loops(netlist) for port in loop)
                loop = [port.block for port in signals if port.block in names] or list(names)
                error.fix = error.fix.partition(" Its blocks:")[0]  # the picture marks them
                self.findings.append(Finding(error, self.entry_of(error), loop=loop))


def _show_second_names(netlist: Netlist) -> bool:
    """Give a block to each formula that has none. A graph that is used twice may differ by use."""
    uses = Counter(group.written for group in netlist.groups.values())
    changed = [
        group.written.show_second_names(group.graph)
        for group in netlist.groups.values()
        if isinstance(group.written, MendableGraph) and uses[group.written] == 1
    ]
    return any(changed)


def _is_own_port(error: OpenInput, graph: MendableGraph, entry: TextEntry) -> bool:
    """Return whether an open input is an entry's own, and not one inside its formula or graph."""
    if entry.role != "block" or entry.name in graph.faulty:
        return False
    is_opened = error.port and error.port in (port for _, port in graph.wires(entry.name))
    return not is_opened and error.origin is graph.spec(entry.name).origin


def _wire_stand_ins(netlist: Netlist) -> None:
    """Give each stand-in all the wires of its block. Those that have no source stay open."""
    for path, group in netlist.groups.items():
        prefix = prefix_of(path)
        for name in group.graph:
            instance = netlist.instances.get(prefix + name)
            if instance and isinstance(block := instance.block, StandIn):
                instance.sources = [_source(netlist, prefix, wire) for wire in block.reads]
                block.signs = [wire.source.sign if wire else 1 for wire in block.reads]


def _source(netlist: Netlist, prefix: str, wire: Wire | None) -> Port:
    if wire:
        ref = wire.source._replace(sign=1)
        for name in (str(ref), ref.block, f"{ref.block}0"):  # the last is the first of some copies
            with contextlib.suppress(FlowError):
                return netlist.find(prefix + name)
    return Port("")


def unused_blocks(graph: MendableGraph) -> list[Finding]:
    """Return a warning for each block or input that leads nowhere, or for having no output."""
    outputs = [name for name in graph.outputs if not name.startswith(DEFAULT_OF)]
    names = [name for name in graph if not graph.is_open_end(name)]
    if not outputs:
        error = FlowError("the graph has no outputs", "Add one, such as outputs: [y].")
        return [Finding(error)] if names and not graph.keys else []
    try:
        uses = Uses(graph)
    except FlowError:
        return []
    used = uses.by_outputs.union(*uses.signals.values())
    for name in graph.faulty:
        reads = getattr(graph.spec(name).definition, "reads", ())
        used.update(written_block(graph, wire.source.block) for wire in reads if wire)
    measured = " ".join(graph.measures.values())
    error = FlowError("its signal leads nowhere", "Wire it to a block or an output, or delete it.")
    return [
        Finding(error, graph.entry("block", name), "warning")
        for name in names
        if name not in used and name not in measured and graph.spec(name).definition
    ]
