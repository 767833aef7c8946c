"""Reading graph files: from YAML text to a `Graph`, with the line of every block for errors."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from flowdsp import limits
from flowdsp.errors import FlowError, brief, located, suggest, warn
from flowdsp.files import library, list_files, yaml_text
from flowdsp.files.text import decoded, foreign_line, read_file
from flowdsp.files.yaml_text import YamlMapping
from flowdsp.model import expressions, registry
from flowdsp.model import params as kinds
from flowdsp.model.blocks import Definition
from flowdsp.model.controls import CONTROL_KEYS, check_control
from flowdsp.model.formulas.vocabulary import check_formulas
from flowdsp.model.graph import Graph, find_type, rate_in_hertz
from flowdsp.model.specs import INPUT, FormulaBlock, Spec
from flowdsp.model.wires import Ref

VERSION = 1
SUFFIXES = (".yaml", ".yml", ".json")
_SETTING_KEYS = (
    "name description fs oversample defaults params checks inputs outputs show measures".split()
)
#: The keys that say what a system is.
KEYS = ("flowdsp", *_SETTING_KEYS, "blocks", "graphs")
#: The keys that say how its params are offered to people. They change no result.
OFFER_KEYS = ("aliases", "controls")
INPUT_KEYS = ("rate", "shape", "complex", "default", "label", "at")
DEFAULT_KEYS = ("fs", "duration", "samples", "picture")
SHOW_KINDS = (
    "waveform",
    "text",
    "spectrum",
    "spectrogram",
    "frames",
    "learning_curve",
    "bins",
    "eye",
    "path",
    "histogram",
    "vectors",
    "constellation",
    "xy",
    "image",
    "last",
    "hidden",
)
_BLOCK_KEYS = ("type", "in", "label", "at", "format")
_FORMULA_KEYS = ("formula", "label", "at", "format", "for", "chain")


def load(source: str | os.PathLike[str], /, **params: Any) -> Graph:
    """Return the graph in a file, or the library graph of that name. Loading never runs code.

    Args:
        source: The path of a graph file, or the name of a library graph.
        params: Other values for the graph's params, or for its `fs`.
    """
    if not isinstance(source, str | os.PathLike):
        raise FlowError(f"{brief(source)} is not a path", "Give a file or a library graph's name.")
    path = Path(source)
    if not os.path.isfile(path) and kinds.spelled(str(source)) in library.paths():
        path = library.paths()[kinds.spelled(str(source))]
    elif not os.path.exists(path) and not path.suffix and len(path.parts) == 1:
        if str(source) in registry.TYPES:
            raise FlowError(
                f"'{source}' is a block type, not a graph",
                f"Use it in a graph file, as `y: {{type: {source}, ...}}` under `blocks`; "
                f"`flowdsp list {source}` gives its ports and parameters.",
            )
        raise FlowError(
            f"there is no file or library graph called {brief(str(source))}",
            f"{suggest(source, library.paths())} `flowdsp list` shows them all.",
        )
    graph = GraphLoader().file(path)
    with located(None, graph.origin):
        return graph.copy(**params)


def loads(text: str, name: str = "graph") -> Graph:
    """Return the graph in the text of a graph file; paths in it start from the working folder."""
    return GraphLoader().text(text, Path(name))


def _read(path: Path) -> str:
    data = read_file(path, limits.GRAPH_FILE_BYTES)
    if line := foreign_line(data):
        warn(f"{path}:{line}: this text is not UTF-8 and may be garbled; save the file as UTF-8")
    return tidied(decoded(data))


def tidied(text: str) -> str:
    """Return a graph file's text, without what editors and copying from a page put into it."""
    text = re.sub(r"(?m)^```\w*[ \t]*(?=\r?$)", "", text.replace("\u00a0", " "))
    # YAML forbids tabs. If no line is indented by spaces, any width of a tab keeps the structure.
    if not re.search(r"(?m)^ +[^\s#]", text):
        text = re.sub(r"(?m)^\t+", lambda tabs: "    " * len(tabs[0]), text)
    return text


class GraphLoader:
    """Reads a file and those that it includes, each once."""

    def __init__(self) -> None:
        self.done: dict[Path, Graph] = {}
        self.open: list[Path] = []
        self.sizes: dict[Graph, int] = {}

    def check_size(self, graph: Graph) -> None:
        """Refuse a nest of graphs that is too large, without the time that expanding it takes."""
        inner = (spec.definition for spec in graph.blocks.values())
        size = sum(self.sizes.get(each, 1) if isinstance(each, Graph) else 1 for each in inner)
        if size > limits.BLOCKS:
            raise FlowError(
                f"the graph '{graph.name}' expands to more than {limits.BLOCKS} blocks",
                "Make it smaller.",
            )
        self.sizes[graph] = size

    def file(self, path: Path) -> Graph:
        real = Path(os.path.realpath(path)) if "\0" not in str(path) else path
        if real in self.open or len(self.open) > limits.NESTING:
            chain = " -> ".join(each.name for each in [*self.open, real])
            problem = (
                "includes itself" if real in self.open else f"is nested over {limits.NESTING} deep"
            )
            raise FlowError(f"the graph file {problem}: {chain}", "Remove one of those blocks.")
        if real not in self.done:
            if not library.holds(path) and "\0" not in str(path):
                list_files.check_readable(path)
            if self.open and os.path.exists(path) and not os.path.isfile(path):
                raise FlowError(f"'{path}' is not a regular file", "Name a graph file.")
            self.open.append(real)
            graph = self.text(_read(path), path)
            self.open.pop()
            graph.path = real
            self.done[real] = graph
        return self.done[real]

    def text(self, text: str, path: Path) -> Graph:
        with located(None, f"{path}:1"):
            return GraphDocument(self, path).graph(yaml_text.parse(text, str(path)), path.stem, {})


class GraphDocument:
    def __init__(self, loader: GraphLoader, path: Path) -> None:
        self.loader = loader
        self.path = path

    def line(self, table: YamlMapping, key: str) -> str:
        return f"{self.path}:{table.lines.get(key, 1)}"

    def table(
        self, data: Any, what: str, keys: Iterable[str] = (), allows_others: bool = False
    ) -> YamlMapping:
        """Return a mapping in which these keys, written in any letter case, are spelled alike."""
        if data is None:
            return YamlMapping()
        if not isinstance(data, YamlMapping):
            raise FlowError(
                f"{what} must be a mapping, not {brief(data)}", "Write name: value pairs."
            )
        known = list(keys)
        table = YamlMapping()
        for written, item in data.items():
            key = kinds.spelled(written) if kinds.spelled(written) in known else written
            origin = self.line(data, written)
            if key in table:
                problem = f"{what} has the key {brief(written)}"
                raise FlowError(problem, "Give it once.", origin=origin)
            if known and key not in known and not allows_others:
                problem = f"{what} has an unknown key {brief(written)}"
                raise FlowError(problem, suggest(written, known), origin=origin)
            table[key] = item
            table.lines[key] = data.lines[written]
        return table

    def check_version(self, data: YamlMapping) -> None:
        """Refuse a newer format before anything else, since its keys may be unknown here."""
        for key, version in data.items():
            if kinds.spelled(key) == "flowdsp" and version not in (VERSION, str(VERSION), None):
                raise FlowError(
                    f"the file has format version {brief(version)}, "
                    f"and this flowdsp reads version {VERSION}",
                    "Upgrade flowdsp.",
                    origin=self.line(data, key),
                )

    def graph(self, data: Any, name: str, local: dict[str, Graph]) -> Graph:
        """Return the graph of a file, or of an entry of `graphs`; `local` are those above it."""
        if isinstance(data, YamlMapping):
            self.check_version(data)
        top = self.table(data, "a graph file", (*KEYS, *OFFER_KEYS))
        if not top:
            raise FlowError("the graph file is empty", "Give it inputs, outputs and blocks.")
        graph = Graph(name)
        graph.folder = Path(os.path.realpath(self.path.parent))
        local = dict(local)
        graph.origin = self.line(top, "fs")
        for key in (*_SETTING_KEYS, *OFFER_KEYS):
            if top.get(key) is not None:
                with located(None, self.line(top, key)):
                    self.setting(graph, key, top[key], self.line(top, key))
        with located(None, self.line(top, "graphs")):
            for inner, body in self.table(top.get("graphs"), "'graphs'").items():
                local[inner] = self.graph(body, inner, local)
        with located(None, self.line(top, "blocks")):
            blocks = self.table(top.get("blocks"), "'blocks'")
        for block, body in blocks.items():
            with located(block, self.line(blocks, block)):
                self.block(graph, block, body, self.line(blocks, block), local)
        check_formulas(graph, lambda kind: self.definition(kind, local))
        self.loader.check_size(graph)
        return graph

    def setting(self, graph: Graph, key: str, data: Any, origin: str) -> None:
        if key in ("name", "description"):
            setattr(graph, key, _text(data, f"'{key}'").strip())
        elif key == "fs":
            graph.fs = rate_in_hertz(data)
        elif key == "aliases":
            graph.aliases = _aliases(self.table(data, "'aliases'"), graph)
        elif key == "controls":
            self.controls(graph, self.table(data, "'controls'"))
        elif key == "oversample":
            graph.oversample = expressions.plain(data)
        elif key == "inputs":
            self.inputs(graph, data, origin)
        elif key == "outputs":
            self.outputs(graph, data, origin)
        else:
            setattr(graph, key, expressions.plain(self.named_values(key, data)))

    def named_values(self, key: str, data: Any) -> YamlMapping:
        """Return the mapping under a key such as `params`, `defaults` or `measures`."""
        table = self.table(data, f"'{key}'", DEFAULT_KEYS if key == "defaults" else ())
        if key == "params" and "fs" in table:
            raise FlowError("'fs' cannot be a param", "Give it at the top level of the file.")
        _check_commas(table)
        for name, item in table.items():
            with located(None, self.line(table, name)):
                if key == "show":
                    table[name] = _shown(item)
                elif key == "measures":
                    table[name] = _measure(item)
        return table

    def controls(self, graph: Graph, table: YamlMapping) -> None:
        for name, written in table.items():
            with located(None, self.line(table, name)):
                if isinstance(written, YamlMapping):
                    written = self.table(written, f"the control of '{name}'", CONTROL_KEYS)
                graph.controls[name] = expressions.plain(written)
                check_control(graph, name, graph.controls[name])

    def outputs(self, graph: Graph, data: Any, origin: str) -> None:
        if not isinstance(data, YamlMapping):
            for name in dict.fromkeys(_names(data)):
                graph.set_output(name, Ref.parse(name), origin)
            return
        _check_commas(data)
        for name, signal in data.items():
            ref = Ref.parse(_formula_text(signal, f"the output '{name}'"))
            graph.set_output(name, ref, self.line(data, name))

    def inputs(self, graph: Graph, data: Any, origin: str) -> None:
        listed = (
            data.items() if isinstance(data, YamlMapping) else [(n, None) for n in _names(data)]
        )
        for name, body in listed:
            given = dict(self.table(body, f"the input '{name}'", INPUT_KEYS))
            wires = graph.wires_from(_names(given.pop("default", []))[:1])
            label, at = given.pop("label", None), given.pop("at", None)
            line = self.line(data, name) if isinstance(data, YamlMapping) else origin
            graph.insert(
                name, Spec(INPUT, None, expressions.plain(given), label, at, origin=line), wires
            )

    def block(
        self, graph: Graph, name: str, data: Any, origin: str, local: dict[str, Graph]
    ) -> None:
        if data is not None and not isinstance(data, YamlMapping):
            self.formula(graph, name, {"formula": data}, origin)
            return
        body = self.table(data, "a block", _BLOCK_KEYS, allows_others=True)
        _check_commas(body)
        if body.get("type") is None:
            if "formula" not in map(kinds.spelled, body):
                raise FlowError("it has no type", "Give it one, such as type: gain, or a formula.")
            self.formula(graph, name, self.table(body, "a formula", _FORMULA_KEYS), origin)
            return
        kind = _text(body["type"], "'type'").strip()
        definition = self.definition(kind, local)
        if isinstance(definition, Graph):
            known = [*definition.params, *definition.aliases]
        else:
            known = [*definition.parameters, *definition.parameter_aliases]
        # A parameter with a capital, such as Q, may have a namesake in lower case.
        caseless = [key for key in (*known, "for", "chain") if key == key.lower()]
        given = dict(self.table(body, "a block", caseless, allows_others=True))
        del given["type"]
        signals = given.pop("in", None)
        if not isinstance(signals, list):
            signals = [] if signals is None else [signals]
        wires = graph.wires_from([_ported(item) for item in signals])
        label = given.pop("label", None)
        at = given.pop("at", None)
        form = expressions.plain(given.pop("format", None))
        if not isinstance(definition, Graph):
            kind = definition.type_name
        spec = Spec(kind, definition, expressions.plain(given), label, at, form, origin)
        graph.insert(name, spec, wires)

    def formula(self, graph: Graph, name: str, body: dict[str, Any], origin: str) -> None:
        given = expressions.plain(body)
        given["formula"] = _formula_text(given["formula"], "a formula")
        label = given.pop("label", None)
        at = given.pop("at", None)
        form = given.pop("format", None)
        graph.insert(
            name, Spec(FormulaBlock.type_name, FormulaBlock, given, label, at, form, origin), []
        )

    def definition(self, kind: str, local: dict[str, Graph]) -> type[Definition] | Graph:
        if kind in local:
            return local[kind]
        if kind.lower().endswith(SUFFIXES):
            return self.loader.file(self.path.parent / kind.replace("\\", "/"))
        name = kinds.spelled(kind)
        # A user's block may hide one of flowdsp's from the user's files, but not from the library.
        hidden = kind in registry.TYPES or name in registry.TYPES
        is_library_file = library.holds(self.path)
        if name in library.paths() and (is_library_file or not hidden):
            return self.loader.file(library.paths()[name])
        if is_library_file and name in registry.BUILT_IN:
            return registry.BUILT_IN[name]
        return find_type(kind, local)


def _text(data: Any, what: str) -> str:
    if isinstance(data, list | dict) or data is None:
        raise FlowError(f"{what} must be a text, not {brief(data)}", "Put it in quotes.")
    return str(data)


def _formula_text(data: Any, what: str) -> str:
    """Return a formula as text. YAML has read ``[left, right]`` as a list already."""
    if isinstance(data, list):
        return "[" + ", ".join(_formula_text(item, what) for item in data) + "]"
    return _text(data, what)


def _aliases(table: YamlMapping, graph: Graph) -> dict[str, str]:
    aliases = {alias: _text(name, f"the alias '{alias}'") for alias, name in table.items()}
    for alias, name in aliases.items():
        if alias in graph.params or alias == "fs":
            raise FlowError(f"the alias '{alias}' is a name already", "Choose another alias.")
        if name not in graph.params:
            raise FlowError(
                f"the alias '{alias}' stands for the unknown param {brief(name)}",
                suggest(name, graph.params),
            )
    return aliases


def _shown(data: Any) -> Any:
    """Check an entry of `show`: a kind, or a mapping with one under "as"."""
    if isinstance(data, dict):
        return {**data, "as": _shown(_text(data["as"], "'as'"))} if "as" in data else data
    return kinds.read("show", kinds.choice(*SHOW_KINDS), _text(data, "an entry of 'show'"), {})


def _measure(data: Any) -> str:
    text = _text(data, "a measure")
    expressions.parse(text)
    return text


def _names(data: Any) -> list[str]:
    return [_text(item, "a signal's name") for item in (data if isinstance(data, list) else [data])]


def _ported(data: Any) -> Any:
    """Return the signals of an entry of `in`, by port if it names ports."""
    if isinstance(data, YamlMapping):
        return {port: _names(each) for port, each in data.items()}
    return _names(data)


def _check_commas(table: YamlMapping) -> None:
    """Catch ``{value: max(a, b)}`` and ``{value: 0,5}``, which YAML splits at the comma."""
    for key, item in table.items():
        if item is None and (key.count(")") > key.count("(") or key.isdecimal()):
            raise FlowError(
                f"a comma cuts a value in two, before {brief(key)}",
                "Put an expression with a comma in quotes, and write decimals with a point.",
            )


def find_graph(name: str) -> Graph | None:
    """Return the graph that a block type names by its path or its library name, if it does."""
    if name.lower().endswith(SUFFIXES):
        return GraphLoader().file(Path(name))
    if name in library.paths():
        return GraphLoader().file(library.paths()[name])
    return None
