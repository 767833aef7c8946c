"""Where the parts of a graph stand in its text."""

from __future__ import annotations

from bisect import bisect_right
from typing import NamedTuple

from flowdsp.editor.edits.document import LINE_BREAK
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
    line_starts = [0, *(found.end() for found in LINE_BREAK.finditer(text))]
    places: dict[str, dict[str, TextPlace]] = {}
    for section in ("blocks", "inputs", "outputs", "params", "graphs"):
        places[section] = {}
        for name, node in graph.table(section).items():
            start = node.start if graph.is_list(section) else node.entry_start
            lines = (bisect_right(line_starts, place) for place in (start, node.end))
            places[section][name] = TextPlace(start, node.end, *lines)
    return places
