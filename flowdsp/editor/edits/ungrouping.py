"""Putting the blocks of a local graph in the place of a block of that type."""

from __future__ import annotations

import re
from dataclasses import replace

from flowdsp.editor.edits import wires
from flowdsp.editor.edits.clipboard import needed_params
from flowdsp.editor.edits.graph_text import UNCONNECTED, GraphText, Within, fresh_name
from flowdsp.editor.edits.mentions import (
    GIVEN_NAMES,
    Named,
    Site,
    mentions_in,
    names_in_use,
    types_in,
)
from flowdsp.editor.edits.renaming import rename_in, type_uses
from flowdsp.editor.edits.settings import dissolve_param
from flowdsp.editor.edits.spelling import Stacked, data_of, stacked_lines
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model.wires import Ref

_BY_HAND = "Copy the blocks that you need out of its graph."


def ungroup(text: str, block: str, *, within: Within = ()) -> tuple[str, list[str]]:
    """Open a block whose type is a local graph, and return the text and the new blocks' names.

    The local graph goes too, unless something else uses it.
    """
    graph = GraphText(text, within)
    kind = _checked_type(graph, block)
    local = graph.visible_graphs()[kind]
    parts = _as_own_file(local)
    new_names = _avoid_names(parts, graph, ("inputs", "blocks"))
    _pass_params(parts, graph, block, _avoid_names(parts, graph, ("params", "aliases")))
    _feed_inputs(parts, graph, block, new_names)
    for name in needed_params(parts, parts.blocks):
        graph.put("params", name, data_of(parts.params[name]))
    for place, (name, node) in enumerate(parts.blocks.items(), list(graph.blocks).index(block) + 1):
        graph.put("blocks", name, data_of(node), place, parts.document.original_lines(node))
    outputs = [node.real.value for node in parts.table("outputs").values()]
    ports = dict(zip(local.table("outputs"), outputs, strict=True))
    _redirect_users(graph, block, ports, new_names)
    graph.drop("blocks", block)
    if kind in graph.table("graphs") and not any(type_uses(graph, kind)):
        graph.drop("graphs", kind)
    return graph.text, list(parts.blocks)


def _checked_type(graph: GraphText, block: str) -> str:
    """Return a block's type, if its blocks would mean the same outside it."""
    graph.find("blocks", block)
    kind = graph.type_name(block)
    local = graph.visible_graphs().get(kind)
    if local is None:
        raise FlowError(
            "it is not a local graph", "Choose a block whose type is in 'graphs'.", block
        )
    for key in ("for", "format"):
        if graph.option(block, key):
            raise FlowError(f"its '{key}' cannot be shared out", "Remove that key first.", block)
    inside, outside = local.visible_graphs(), graph.visible_graphs()
    for name in sorted(types_in(local) & {*inside, *outside}):
        if name not in inside or name not in outside or inside[name].within != outside[name].within:
            raise FlowError(f"the type '{name}' means something else outside it", _BY_HAND, block)
    return kind


def _as_own_file(local: GraphText) -> GraphText:
    """Return a copy of a local graph, with its comments, whose outputs only carry signals."""
    parts = GraphText("")
    for key in ("params", "aliases", "inputs", "outputs", "blocks"):
        if node := local.body.get(key):
            lines = local.document.original_lines(node)
            section = Stacked({key: data_of(node)})
            section.original_lines[key] = lines
            parts = GraphText(parts.text + "\n".join([*stacked_lines(section, "  "), ""]))
    parts.spell_out("outputs")
    # An output that is a formula becomes a block, so that its users need not repeat it.
    for name, node in parts.table("outputs").items():
        if Ref.parse(node.real.value).block not in parts.signals or node.real.value[0] == "-":
            block = fresh_name(name, {*parts.signals, *parts.params})
            parts.add_block(block, data_of(node))
            parts.put("outputs", name, block)
    uses = [x for x in mentions_in(parts) if x.is_wire and x.named == Named.OUTPUT]
    wires.redirect(parts, [(use, parts.find("outputs", use.name).real.value) for use in uses])
    return parts


def _avoid_names(parts: GraphText, graph: GraphText, sections: tuple[str, ...]) -> dict[str, str]:
    """Rename what has a namesake in the outer graph, and return each old name's new one."""
    # A signal may share the name of an output, as long as no formula reads that output.
    mentioned = {each.name for each in mentions_in(graph) if each.is_wire}
    taken = {*graph.signals, *graph.params, *mentioned, *GIVEN_NAMES}
    new_names = {}
    for section in sections:
        for name in parts.table(section):
            new_names[name] = name
            if name in taken or (section != "blocks" and name in graph.table("outputs")):
                new_names[name] = fresh_name(name, taken | names_in_use(parts))
                rename_in(parts, section, name, new_names[name])
    return new_names


def _pass_params(parts: GraphText, graph: GraphText, block: str, new_names: dict[str, str]) -> None:
    """Write the values that a block gives into their uses."""
    for key, node in graph.blocks[block].entries().items():
        if new_names.get(key) in parts.params:
            dissolve_param(parts, new_names[key], data_of(node), graph.params)
    # In a param of the outer graph, fs would be that graph's rate and not the block's.
    while use := next(
        (x for x in mentions_in(parts) if (x.name, x.section) == ("fs", "params")), None
    ):
        dissolve_param(parts, use.owner, data_of(parts.params[use.owner]), graph.params)


def _feed_inputs(parts: GraphText, graph: GraphText, block: str, new_names: dict[str, str]) -> None:
    fed = {new_names.get(str(x.port)): x.node.real.value for x in wires.inlets(graph, block)}
    for name in parts.table("inputs"):
        default = parts.option(name, "default")
        source = fed.get(name) or (default.real.value if default else UNCONNECTED)
        uses = [x for x in mentions_in(parts) if x.is_wire and x.name == name]
        wires.redirect(parts, [(use, source) for use in uses])
        parts.drop("inputs", name)


def _redirect_users(
    graph: GraphText, block: str, ports: dict[str, str], new_names: dict[str, str]
) -> None:
    changes = []
    for use in mentions_in(graph):
        if (use.named, use.name) != (Named.SIGNAL, block):
            continue
        path = re.match(r"/(\w+)", use.scalar.value[use.end :]) if use.site == Site.RESULT else None
        port = use.port or next(iter(ports), "")
        if path:
            changes.append(
                (replace(use, end=use.end + path.end()), new_names.get(path[1], path[1]))
            )
        elif port in ports:
            changes.append((use, ports[port]))
        else:
            raise FlowError(f"it has no output {brief(port)}", suggest(port, ports), block)
    wires.redirect(graph, changes)
