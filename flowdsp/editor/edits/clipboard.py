"""Copying and pasting. The clipboard is the text of a small graph file."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

from flowdsp.editor.edits.deletion import open_ports_fed_by
from flowdsp.editor.edits.graph_text import GraphText, Within, fresh_name
from flowdsp.editor.edits.mentions import GIVEN_NAMES, Named, mentions_in, names_in_use, types_in
from flowdsp.editor.edits.renaming import rename_in
from flowdsp.editor.edits.spelling import Stacked, data_of, inline
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.graph_walks import upstream


def copy(text: str, names: Iterable[str], *, within: Within = ()) -> str:
    """Return some blocks and inputs as a graph file, with the params and local graphs they need.

    The wires among them are kept, and those from elsewhere are left open. Outputs are passed over.
    """
    graph = GraphText(text, within)
    chosen = chosen_signals(graph, names)
    clip = GraphText("")
    for name in needed_params(graph, chosen):
        clip.put("params", name, data_of(graph.params[name]))
        for section in ("checks", "controls"):
            if node := graph.table(section).get(name):
                clip.put(section, name, data_of(node))
    for name, node in graph.table("inputs").items():
        if name in chosen:
            _add_input(clip, name, data_of(node))
    blocks = {name: data_of(node) for name, node in graph.blocks.items() if name in chosen}
    if blocks:
        clip.set_key("blocks", Stacked(blocks, is_aligned=True))
    for local in _needed_graphs(graph, chosen):
        _add_graph(clip, local)
    # The signals that stay behind are inputs for a moment, so that their names still mean signals.
    uses = (x for x in mentions_in(graph) if x.is_wire and x.is_in(chosen))
    outside = {use.name + use.copy for use in uses if use.name not in chosen}
    for name in outside:
        clip.add_port("inputs", name)
    open_ports_fed_by(clip, outside)
    for name in outside:
        clip.drop("inputs", name)
    return clip.text


def chosen_signals(graph: GraphText, names: Iterable[str]) -> list[str]:
    """Return the inputs and blocks among some names, in the order of the file."""
    wanted = {names} if isinstance(names, str) else set(names)
    for name in sorted(wanted - {*graph.signals, *graph.table("outputs")}):
        raise FlowError(f"there is no block {brief(name)}", suggest(name, graph.signals))
    chosen = [name for name in graph.signals if name in wanted]
    if not chosen:
        raise FlowError("no block is selected", "Select one or more.")
    return chosen


def needed_params(graph: GraphText, signals: Collection[str]) -> list[str]:
    """Return the params that some blocks use, and those that these use in turn."""
    uses = [each for each in mentions_in(graph) if each.named == Named.PARAM]

    def used_by(param: str) -> list[str]:
        sections = ("params", "checks", "controls")
        return [use.name for use in uses if use.section in sections and use.owner == param]

    needed = set(upstream([use.name for use in uses if use.is_in(signals)], used_by))
    return [name for name in graph.params if name in needed]


def _needed_graphs(graph: GraphText, blocks: Collection[str]) -> list[GraphText]:
    visible = graph.visible_graphs()
    types = [x.name for x in mentions_in(graph) if x.named == Named.TYPE and x.is_in(blocks)]
    needed = set(upstream(types, lambda name: types_in(visible[name]) if name in visible else ()))
    return [local for name, local in visible.items() if name in needed]


def _add_graph(graph: GraphText, local: GraphText) -> None:
    lines = local.document.original_lines(local.body)
    graph.put("graphs", local.within[-1], data_of(local.body), lines=lines)


def _add_input(graph: GraphText, name: str, options: Any) -> None:
    graph.add_port("inputs", name)
    for key, value in options.items() if isinstance(options, dict) else ():
        graph.set_option(name, key, value)


def paste(text: str, clipboard: str, *, within: Within = ()) -> tuple[str, list[str]]:
    """Add the blocks and inputs of a graph file's text, and return the text and their new names.

    A param or a local graph that is there already is shared if it is the same, and otherwise the
    pasted one gets another name. Pins are dropped, since the copy would hide the original.
    """
    graph = GraphText(text, within)
    clip = _read_clipboard(clipboard)
    _rename_clashes(graph, clip)
    for name, node in clip.params.items():
        if name not in graph.params:
            graph.put("params", name, data_of(node))
            for section in ("checks", "controls"):
                if entry := clip.table(section).get(name):
                    graph.put(section, name, data_of(entry))
    for name in clip.table("graphs"):
        if name not in graph.visible_graphs():
            _add_graph(graph, clip.inner(name))
    for name in clip.signals:
        clip.drop_option(name, "at")
    for name, node in clip.table("inputs").items():
        _add_input(graph, name, data_of(node))
    for name, node in clip.blocks.items():
        graph.add_block(name, data_of(node))
    return graph.text, list(clip.signals)


def _read_clipboard(clipboard: str) -> GraphText:
    nothing = FlowError("the clipboard holds no blocks", "Copy some, or the text of a graph file.")
    try:
        clip = GraphText(clipboard)
        if not clip.signals:
            raise nothing
    except FlowError:
        raise nothing from None
    return clip


def _rename_clashes(graph: GraphText, clip: GraphText) -> None:
    taken = names_in_use(graph) | set(GIVEN_NAMES)
    for section in ("inputs", "blocks"):
        for name in filter(taken.__contains__, clip.table(section)):
            rename_in(clip, section, name, fresh_name(name, taken | names_in_use(clip)))
    # One new name can make a param or a graph that uses it differ too, so these go one by one.
    while param := _first_clash(clip, "params", graph, taken):
        rename_in(clip, "params", param, fresh_name(param, taken | names_in_use(clip)))
    types = types_in(graph) | graph.visible_graphs().keys()
    while local := _first_clash(clip, "graphs", graph, types):
        used = {*types, *types_in(clip), *clip.table("graphs")}
        rename_in(clip, "graphs", local, fresh_name(local, used))


def _first_clash(clip: GraphText, section: str, graph: GraphText, taken: set[str]) -> str | None:
    """Return a name of the clipboard that means something else in the graph."""
    present = graph.params
    if section == "graphs":
        present = {name: local.body for name, local in graph.visible_graphs().items()}
    for name, node in clip.table(section).items():
        is_same = name in present and inline(data_of(present[name])) == inline(data_of(node))
        if name in taken and not is_same:
            return name
    return None
