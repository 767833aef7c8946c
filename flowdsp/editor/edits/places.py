"""Where the parts of a graph stand in its text."""

from __future__ import annotations

from typing import NamedTuple

from flowdsp.editor.edits.graph_text import GraphText, Within


class TextPlace(NamedTuple):
    """An entry with its name is ``text[start:end]``. Lines count from 1."""

    start: int
    end: int
    line: int
    last_line: int


def locate(text: str, within: Within = ()) -> dict[str, dict[str, TextPlace]]:
    """Return the place of each name under "blocks", "inputs", "outputs", "params" and "graphs"."""
    graph = GraphText(text, within)
    line = graph.document.line_number
    return {
        section: {
            name: TextPlace(node.entry_start, node.end, line(node.entry_start), line(node.end))
            for name, node in graph.table(section).items()
        }
        for section in ("blocks", "inputs", "outputs", "params", "graphs")
    }
