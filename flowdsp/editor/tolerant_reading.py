"""Reading a graph's text to its end: each fault is noted, and its part is set aside."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from flowdsp.editor.mendable import MendableGraph, blame
from flowdsp.editor.problems import DOCUMENT, Finding, TextEntry
from flowdsp.errors import FlowError, brief, located, suggest
from flowdsp.files import library
from flowdsp.files.graph_reader import KEYS, OFFER_KEYS, SUFFIXES, GraphDocument, GraphLoader
from flowdsp.files.yaml_text import YamlMapping
from flowdsp.model import expressions
from flowdsp.model.blocks import Definition
from flowdsp.model.formulas.vocabulary import Vocabulary, check_formulas
from flowdsp.model.graph import Graph, check_name
from flowdsp.model.specs import INPUT, FormulaBlock, Spec
from flowdsp.model.wires import Ref, Wire

#: The edits write such a name where a signal is missing but cannot be left out.
_UNCONNECTED = re.compile(r"(?<![\w.])unconnected\d*\b")
_NOT_SETTINGS = ("flowdsp", "blocks", "graphs")
#: The entries under these keys are read one by one, so that a bad one does not take the rest along.
_PORT_KEYS = ("inputs", "outputs")


def read(text: str, data: Any, folder: Path) -> tuple[MendableGraph, list[Finding]]:
    """Return the graph of a text, whose YAML is `data`, and all that is found wrong on the way."""
    document = _TolerantDocument(text, Path(os.path.realpath(folder)))
    return document.whole_graph(data, (), {}), document.findings


class FolderLoader(GraphLoader):
    """Reads only the library's graph files, and those below one folder."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = Path(os.path.realpath(folder))

    def file(self, path: Path) -> Graph:
        is_inside = "\0" not in str(path) and Path(os.path.realpath(path)).is_relative_to(
            self.folder
        )
        if not is_inside and not library.holds(path):
            raise FlowError(
                f"{brief(path.name)} lies outside the folder of this graph",
                "Copy the file into that folder.",
            )
        depth = len(self.open)
        try:
            return super().file(path)
        finally:
            del self.open[depth:]  # reading goes on after an error


class _TolerantDocument(GraphDocument):
    def __init__(self, text: str, folder: Path) -> None:
        super().__init__(FolderLoader(folder), Path(DOCUMENT))
        self.text = text
        self.folder = folder
        self.findings: list[Finding] = []

    @contextlib.contextmanager
    def noting(self, origin: str, entry: TextEntry | None = None) -> Iterator[None]:
        """Note an error, and go on after the `with`."""
        try:
            with located(None, origin):
                yield
        except FlowError as error:
            self.findings.append(Finding(error, entry))

    def definition(self, kind: str, local: dict[str, Graph]) -> type[Definition] | Graph:
        if kind not in local and kind.lower().endswith(SUFFIXES):
            return self.loader.file(self.folder / kind.replace("\\", "/"))
        return super().definition(kind, local)

    def known_keys(self, data: Any) -> YamlMapping:
        """Return the keys of a graph, without those that it may not have."""
        top = YamlMapping()
        if not isinstance(data, YamlMapping):
            with self.noting(f"{DOCUMENT}:1"):
                self.table(data, "a graph file")
            return top
        with self.noting(f"{DOCUMENT}:1"):
            self.check_version(data)
        for key in data:
            with self.noting(self.line(data, key)):
                spelled = self.table(_only(data, key), "a graph file", (*KEYS, *OFFER_KEYS))
                top.update(spelled)
                top.lines.update(spelled.lines)
        return top

    def section(self, top: YamlMapping, key: str) -> YamlMapping:
        with self.noting(self.line(top, key)):
            return self.table(top.get(key), f"'{key}'")
        return YamlMapping()

    def whole_graph(
        self, data: Any, keys: tuple[str, ...], local: dict[str, Graph]
    ) -> MendableGraph:
        top = self.known_keys(data)
        graph = MendableGraph(keys[-1] if keys else "graph", keys, self.text)
        graph.folder = self.folder
        graph.origin = self.line(top, "fs")
        for key in (*KEYS, *OFFER_KEYS):
            if key not in _NOT_SETTINGS and top.get(key) is not None:
                self.tolerant_setting(graph, key, top[key], self.line(top, key))
        local = dict(local)
        for name, body in self.section(top, "graphs").items():
            local[name] = graph.locals[name] = self.whole_graph(body, (*keys, name), local)
        blocks = self.section(top, "blocks")
        for name, body in blocks.items():
            self.tolerant_block(graph, name, body, self.line(blocks, name), local)
        self.open_unknown_signals(graph)
        self.open_gaps_in_formulas(graph)
        for name in graph.faulty:  # only now are all the signals known that they may read
            graph.make_stand_in(name, may_pass_on=True)
        self.check_each_formula(graph, local)
        with self.noting(self.line(top, "blocks")):
            self.loader.check_size(graph)
        return graph

    def tolerant_setting(self, graph: MendableGraph, key: str, data: Any, origin: str) -> None:
        if key not in _PORT_KEYS or not isinstance(data, YamlMapping | list):
            with self.noting(origin):
                self.setting(graph, key, data, origin)
            return
        role = key.removesuffix("s")
        if isinstance(data, list):
            for item in data:
                if not (role == "output" and str(item) in graph.outputs):
                    with self.noting(origin):
                        self.setting(graph, key, [item], origin)
            return
        for name in data:
            line = self.line(data, name)
            is_left_open = role == "output" and data[name] is None
            with self.noting(line, graph.entry(role, name)):
                if not is_left_open:
                    self.setting(graph, key, _only(data, name), origin)
                    continue
            with contextlib.suppress(FlowError):  # its name may be what is wrong
                if role == "input":
                    graph.insert(name, Spec(INPUT, None, origin=line), [])
                else:
                    graph.set_output(name, Ref(name), line)
                    graph.leave_open(name)
                    if is_left_open:
                        self.findings.append(_open_output(graph, name))

    def tolerant_block(
        self, graph: MendableGraph, name: str, data: Any, origin: str, local: dict[str, Graph]
    ) -> None:
        with self.noting(origin, graph.entry("block", name)):
            self.block(graph, name, data, origin, local)
            return
        try:
            check_name(name)
        except FlowError:
            return
        if name not in graph:
            spec, wires = self.as_far_as_readable(data, origin, local)
            graph.insert(name, Spec(spec.type, Definition, origin=origin), [])
            graph.faulty[name] = spec, wires

    def as_far_as_readable(
        self, data: Any, origin: str, local: dict[str, Graph]
    ) -> tuple[Spec, list[Wire]]:
        """Return what can be made out of a block that cannot be read."""
        is_formula = data is not None and not isinstance(data, dict)
        given = {"formula": data} if is_formula else dict(data or {})
        kind = given.pop("type", None)
        label, at = given.pop("label", None), given.pop("at", None)
        given.pop("for", None)
        given.pop("chain", None)
        wires = _wires(given.pop("in", None))
        spec = Spec("no type", None, label=None if label is None else str(label), origin=origin)
        with contextlib.suppress(FlowError):
            pinned = Spec(INPUT, None, at=at)
            pinned.check()
            spec.at = pinned.at
        if kind is not None:
            spec.type = str(kind).strip() or spec.type
            with contextlib.suppress(FlowError):
                spec.definition = self.definition(spec.type, local)
        elif "formula" in given:
            spec.type, spec.definition = FormulaBlock.type_name, FormulaBlock
        spec.params = expressions.plain(given)
        return spec, wires

    def open_unknown_signals(self, graph: MendableGraph) -> None:
        """Leave each port open whose signal is a name that nothing has."""
        vocabulary = Vocabulary(graph)
        signals = list(graph)

        def unknown(ref: Ref, spec: Spec | None) -> FlowError | None:
            variables = spec.repetition.lists if spec and spec.repetition else ()
            is_name = ref.block.isidentifier() and (ref.port or "y").isidentifier()
            if not is_name or vocabulary.meaning(ref.block, variables):
                return None
            if _UNCONNECTED.fullmatch(ref.block):
                return FlowError("one of its inputs is not connected", "Draw a wire to it.")
            return FlowError(f"unknown signal {brief(ref.block)}", suggest(ref.block, signals))

        for name in signals:
            spec, wires = graph.spec(name), graph.wires(name)
            for place, wire in enumerate(wires):
                if error := unknown(wire.source, spec):
                    entry = graph.entry("block" if spec.definition else "input", name)
                    self.findings.append(Finding(error, entry, is_open_port=True))
                    wires[place] = wire._replace(source=graph.open_end())
                    graph.rewire(name, wires)
        for name, signal in graph.outputs.items():
            if signal not in graph and (error := unknown(Ref.parse(signal), None)):
                finding = _open_output(graph, name)
                if signal != name and not _UNCONNECTED.fullmatch(signal):
                    finding.error = error
                self.findings.append(finding)
                graph.leave_open(name)

    def open_gaps_in_formulas(self, graph: MendableGraph) -> None:
        """Give an open end to each formula from which a wire has been taken."""
        texts = [(graph.entry("output", name), signal) for name, signal in graph.outputs.items()]
        for name, spec in graph.blocks.items():
            entries = " ".join(str(ref) for ref, _ in graph.wires(name))
            texts.append((graph.entry("block", name), spec.formula or entries))
        for entry, written in texts:
            for gap in dict.fromkeys(_UNCONNECTED.findall(written)):
                if gap not in graph and gap not in graph.params:
                    graph.open_end(gap)
                if graph.is_open_end(gap):
                    fix = "Draw a wire to the open port, or write a signal in its place."
                    error = FlowError(f"its formula has no signal for '{gap}'", fix)
                    self.findings.append(Finding(error, entry, is_open_port=True))

    def check_each_formula(self, graph: MendableGraph, local: dict[str, Graph]) -> None:
        while True:
            try:
                check_formulas(graph, lambda kind: self.definition(kind, local))
            except FlowError as error:
                blamed = blame(graph, error)
                self.findings.append(Finding(error, blamed and blamed[1]))
                if not (blamed and blamed[0].mend(blamed[1])):
                    return
            else:
                return


def _open_output(graph: MendableGraph, name: str) -> Finding:
    error = FlowError(
        f"the output '{name}' is not connected",
        f"Draw a wire to it, or write {name}: SIGNAL under 'outputs'.",
        origin=graph.output_origins[name],
    )
    return Finding(error, graph.entry("output", name), is_open_port=True)


def _only(table: YamlMapping, key: str) -> YamlMapping:
    """Return a mapping with one entry of another."""
    single = YamlMapping()
    single[key] = table[key]
    single.lines[key] = table.lines[key]
    return single


def _wires(written: Any, port: str | None = None) -> list[Wire]:
    """Return the wires of an `in`, whatever its form."""
    if isinstance(written, dict):
        return [wire for key, item in written.items() for wire in _wires(item, key)]
    if isinstance(written, list):
        return [wire for item in written for wire in _wires(item, port)]
    return [] if written is None else [Wire(Ref.parse(str(written)), port)]
