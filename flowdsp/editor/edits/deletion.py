"""Deleting blocks, inputs and outputs, and mending or opening the wires that they leave."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from flowdsp.editor.edits import wires
from flowdsp.editor.edits.graph_text import UNCONNECTED, GraphText, Within
from flowdsp.editor.edits.mentions import GIVEN_NAMES, Mention, Named, Site, mentions_in
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model.wires import Ref


def delete(
    text: str, names: Iterable[str], *, outputs: Iterable[str] = (), within: Within = ()
) -> str:
    """Delete blocks, inputs and outputs, with their measures and their entries in `show`.

    What a block with one input and one output fed gets that input. Other ports are left open.

    Args:
        names: A name that a signal and an output share means the signal here.
        outputs: More names, which always mean outputs.
    """
    graph = GraphText(text, within)
    names = list(dict.fromkeys([names] if isinstance(names, str) else names))
    known = {**graph.signals, **graph.table("outputs")}
    for name in names:
        if name not in known:
            problem = f"there is no block, input or output {brief(name)}"
            raise FlowError(problem, suggest(name, known))
    signals = [name for name in names if name in graph.signals]
    for name in dict.fromkeys([*outputs, *(name for name in names if name not in signals)]):
        _delete_output(graph, name)
    # All are judged before any goes, since an adder that has just lost a wire is no plain link.
    links = [name for name in signals if _passed_signal(graph, name)]
    for name in sorted(signals, key=lambda name: name not in links):
        _delete_signal(graph, name, _passed_signal(graph, name) if name in links else None)
    return graph.text


def _passed_signal(graph: GraphText, block: str) -> str | None:
    """Return the signal that enters a block, if it has one wire in and one out."""
    if block not in graph.blocks:
        return None
    uses = [x for x in mentions_in(graph) if x.is_wire and x.name == block and x.owner != block]
    if len({each.signal for each in uses}) > 1:
        return None
    entering = [each for each in wires.wires_into(graph, block) if each.name != block]
    if len({each.signal for each in entering}) != 1 or entering[0].named == Named.NOTHING:
        return None
    loop = graph.option(block, "for")
    if loop and not graph.option(block, "chain"):
        return None  # its users expect a frame
    return entering[0].signal


def _delete_output(graph: GraphText, name: str) -> None:
    signal = graph.find("outputs", name).real.value
    uses = [
        x for x in mentions_in(graph) if x.is_wire and (x.named, x.name) == (Named.OUTPUT, name)
    ]
    wires.redirect(graph, [(use, signal) for use in uses])
    if name not in graph.signals:
        _drop_results(graph, Named.OUTPUT, name)
    graph.drop("outputs", name)


def _delete_signal(graph: GraphText, name: str, passed: str | None) -> None:
    _drop_results(graph, Named.SIGNAL, name)
    if passed:
        # A block that would be wired straight to itself is better left open.
        source = Ref.parse(passed).block
        uses = [x for x in _uses(graph, [name]) if (x.section, x.owner) != ("blocks", source)]
        wires.redirect(graph, [(use, passed) for use in uses])
    open_ports_fed_by(graph, [name])
    graph.drop("blocks" if name in graph.blocks else "inputs", name)


def _drop_results(graph: GraphText, named: Named, name: str) -> None:
    for use in mentions_in(graph):
        if use.site == Site.RESULT and (use.named, use.name) == (named, name):
            graph.drop(use.section, use.owner)


def _uses(graph: GraphText, names: Collection[str]) -> list[Mention]:
    """Return the wires from some signals to the rest of the graph."""
    return [
        each
        for each in mentions_in(graph)
        if each.is_wire and each.name in names and not each.is_in(names)
    ]


def open_ports_fed_by(graph: GraphText, names: Collection[str]) -> None:
    while use := next((x for x in _uses(graph, names) if _is_whole_port(graph, x)), None):
        if use.section == "inputs":
            graph.drop_option(use.owner, "default")
        else:
            inlet = next(x for x in wires.inlets(graph, use.owner) if x.node.real is use.scalar)
            wires.unwire(graph, use.owner, inlet)
    # An output that is only listed is open once the signal of its name has gone.
    is_listed = graph.is_list("outputs")
    uses = [x for x in _uses(graph, names) if not (is_listed and x.section == "outputs")]
    wires.leave_open(graph, uses)
    for use in _uses(graph, names):
        if use.name in GIVEN_NAMES:  # which it would silently come to mean
            wires.wire_output(graph, UNCONNECTED, use.owner)


def _is_whole_port(graph: GraphText, use: Mention) -> bool:
    if use.site != Site.WIRE or use.section == "outputs":
        return False
    if use.section == "inputs":
        return True
    return use.is_alone and any(x.node.real is use.scalar for x in wires.inlets(graph, use.owner))
