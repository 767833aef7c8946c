"""In workers: the canvas's drawing with the values for its forms, the palette and the gallery."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any

from flowdsp.editor import edits
from flowdsp.editor.edits.graph_text import GraphText
from flowdsp.editor.edits.spelling import data_of, inline
from flowdsp.editor.edits.tree import YamlNode
from flowdsp.editor.palette import installed_types, palette
from flowdsp.editor.picture import Picture, picture
from flowdsp.editor.setups import InputCache, Setup, graph_of
from flowdsp.engine.inputs import read_inputs
from flowdsp.errors import FlowError, brief, collected_warnings
from flowdsp.files import catalogue, library
from flowdsp.files.graph_reader import load
from flowdsp.model.elaborate import Feed
from flowdsp.render.drawing import draw


class Draughtsman:
    """Remembers the last picture of each nested graph, so that the next keeps its places."""

    def __init__(self) -> None:
        self._inputs = InputCache()
        self._pictures: dict[tuple[str, ...], Picture] = {}
        self._last = Picture()
        self._feeds: dict[str, Feed] = {}

    def draw(self, setup: Setup, path: tuple[str, ...]) -> dict[str, Any]:
        key = (setup.path, *path)
        feeds = self._feeds_of(setup)
        folder = Path(setup.path).parent
        drawn = picture(setup.text, folder, path, self._pictures.get(key), fs=setup.fs, feeds=feeds)
        if drawn.svg:
            self._pictures[key] = self._last = drawn
        return drawn.to_json() | {"asked": path, "outline": _outline(setup.text, drawn.graph)}

    def forget_places(self) -> None:
        self._pictures.clear()

    def pin_at(self, x: float, y: float) -> list[float]:
        return self._last.pin_at(x, y)

    def value_places(self) -> list[dict[str, Any]]:
        return self._last.value_places()

    def _feeds_of(self, setup: Setup) -> dict[str, Feed]:
        """Return what the input files hold. While the graph is wrong, what they held will do."""
        if not setup.files:
            return {}
        with contextlib.suppress(FlowError), collected_warnings():
            graph = graph_of(setup)
            data = self._inputs.data(graph, setup._replace(tests={}))
            given = read_inputs(graph, {name: each.for_simulator for name, each in data.items()})
            self._feeds = {name: each.feed for name, each in given.items()}
        return {name: feed for name, feed in self._feeds.items() if name in setup.files}


def _written(node: YamlNode) -> str:
    """Return a value as a form shows it: on one line, and a text without its quotes."""
    value = data_of(node)
    if node.real.kind == "scalar":
        return "" if not node.real.value else " ".join(str(value).split())
    return inline(value)


def _keys(node: YamlNode | None) -> dict[str, str]:
    if node is None or not node.is_mapping:
        return {}
    return {
        key.lower() if key.lower() == "type" else key: _written(x)
        for key, x in node.entries().items()
    }


def _outline(text: str, within: list[str] | None) -> dict[str, Any]:
    """Return what is written in the open graph and on which lines, and what the file's top has."""
    found: dict[str, Any] = {"entries": [], "params": [], "settings": {}, "defaults": {}}
    found |= {"topParams": [], "graphs": {}}
    with contextlib.suppress(FlowError):
        top = GraphText(text)
        found["topParams"] = list(_keys(top.body.get("params")).items())
        for name, local in top.table("graphs").items():
            found["graphs"][name] = _keys(local.get("params"))
        if within is not None:
            graph = GraphText(top.document, within)
            found["entries"] = _entries(graph, edits.locate(text, within))
            found["params"] = list(_keys(graph.body.get("params")).items())
            found["defaults"] = _keys(graph.body.get("defaults"))
            for key in ("fs", "description"):
                if node := graph.body.get(key):
                    found["settings"][key] = _written(node)
    return found


def _entries(graph: GraphText, places: dict[str, dict[str, edits.TextPlace]]) -> list[Any]:
    entries = []
    for role in ("block", "input", "output"):
        for name, node in graph.table(f"{role}s").items():
            place = places[f"{role}s"][name]
            is_formula = role == "block" and not node.is_mapping
            keys = {"formula": _written(node)} if is_formula else _keys(node)
            lines = {"line": place.line, "lastLine": place.last_line}
            entries.append(
                {"id": f"{role} {name}", "role": role, "name": name, "keys": keys, **lines}
            )
    return entries


class Librarian:
    """Knows the block types and the library. Reading them all takes seconds, but only once."""

    def __init__(self) -> None:
        # This is done while the browser starts. If it fails, `palette` will say why.
        with contextlib.suppress(FlowError):
            installed_types()

    def palette(self, folder: Path, text: str) -> list[dict[str, Any]]:
        return [entry.to_json() for entry in palette(folder, text)]

    def gallery(self) -> list[dict[str, str]]:
        systems = [name for name in library.paths() if library.subject(name) != "blocks"]
        return [
            {
                "name": name,
                "subject": library.subject(name),
                "summary": catalogue.describe(name, load(library.paths()[name])).summary,
            }
            for name in systems
        ]

    def thumbnail(self, name: str) -> str:
        if name not in library.paths():
            raise FlowError(f"there is no library graph {brief(name)}")
        with collected_warnings():
            return draw(load(library.paths()[name])).svg()
