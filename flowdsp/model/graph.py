"""`Graph`: a block diagram as its author wrote it.

Blocks and wires go in, from Python or from a graph file. Nothing is worked out here: `elaborate`
turns a graph into a netlist.
"""

from __future__ import annotations

import builtins
import copy
import pickle
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from numbers import Number
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flowdsp.errors import FlowError, brief, caller, located, suggest
from flowdsp.graph_walks import upstream
from flowdsp.model import interchange, parameter_advice, registry
from flowdsp.model import params as kinds
from flowdsp.model.blocks import Definition
from flowdsp.model.expression_functions import FUNCTIONS
from flowdsp.model.expressions import plain
from flowdsp.model.signals import Feedback, Signal
from flowdsp.model.specs import INPUT, FormulaBlock, Spec
from flowdsp.model.wires import Ref, Wire, refuse_signs

if TYPE_CHECKING:
    import networkx as nx

_OPEN = "."  # starts the stand-in name of a feedback signal, as no real name can


#: The attributes of a graph that are neither blocks nor wires.
SETTINGS = (
    "name",
    "description",
    "fs",
    "params",
    "checks",
    "oversample",
    "defaults",
    "show",
    "measures",
    "aliases",
    "controls",
)


class Graph:
    """A block diagram.

    Args:
        name: What drawings and exported C call it.
        fs: Its sample rate in Hz. Without one it runs at the rate that it is given.
        description: A sentence that says what the graph does.
        params: Values that the blocks' expressions may use, and that users of the graph may set.
        oversample: How many points of an analog signal stand for one sample period.

    Attributes:
        checks: For some params, a list of the allowed values, an expression that must hold, or
            a mapping with a condition under "if" and a warning's text under "warn".
        defaults: ``fs``, and ``duration`` or ``samples``, for runs that are given none.
        show: For some outputs, how summaries and plots should present them.
        measures: Named expressions over the signals, which a run's summary reports.
        aliases: Second names for some params: for each, the param's own name.
        controls: For some params, the range and the scale with which the editor offers them.
        called_types: The block types that its formulas call, by name.
        folder: Where the paths in its expressions start; None for the working folder.
        path: The file that it stands for as a block. Other nested graphs are saved in full.
    """

    def __init__(
        self,
        name: str = "graph",
        fs: float | None = None,
        *,
        description: str = "",
        params: Mapping[str, Any] | None = None,
        oversample: int | str = 64,
    ) -> None:
        self.name = name
        self.description = description
        self.fs = None if fs is None else rate_in_hertz(fs)
        self.params: dict[str, Any] = plain(params or {})
        self.oversample = oversample
        self.checks: dict[str, Any] = {}
        self.defaults: dict[str, Any] = {}
        self.show: dict[str, Any] = {}
        self.measures: dict[str, str] = {}
        self.aliases: dict[str, str] = {}
        self.controls: dict[str, Any] = {}
        self.called_types: dict[str, builtins.type[Definition] | Graph] = {}
        self.folder: Path | None = None
        self.path: Path | None = None
        self.origin: str | None = caller()
        self.output_origins: dict[str, str] = {}
        self._outputs: dict[str, Ref] = {}
        self._specs: dict[str, Spec] = {}
        self._wires: dict[str, tuple[Wire, ...]] = {}
        # For each block, and each other name that a wire starts from, the blocks that it enters.
        self._users: dict[str, list[str]] = {}
        # Feedback signals have stand-in names: the line that made each, and its definition.
        self._promised: dict[str, str] = {}
        self._bound: dict[str, Ref] = {}
        # How many names have been invented from each type's name.
        self._made: Counter[str] = Counter()

    @property
    def inputs(self) -> list[str]:
        """The names of the inputs, in order."""
        return [name for name, spec in self._specs.items() if spec.definition is None]

    @property
    def outputs(self) -> dict[str, str]:
        """The signal that each output carries."""
        return {name: str(self.resolved(ref)) for name, ref in self._outputs.items()}

    @property
    def blocks(self) -> dict[str, Spec]:
        """The blocks by name, without the inputs."""
        return {name: spec for name, spec in self._specs.items() if spec.definition is not None}

    def spec(self, name: str) -> Spec:
        """Return the block or the input of this name."""
        if name not in self._specs:
            raise FlowError(f"unknown signal {brief(name)}", suggest(name, self._specs))
        return self._specs[name]

    def copy_named(self, name: str) -> tuple[str, int] | None:
        """Return the block and the number, if a name is that of a copy: ``bank2``, ``bank[2]``."""
        if name in self._specs:
            return None
        indexed = re.fullmatch(r"(.*)\[([0-9]{1,9})\]", name)
        cuts = [(indexed[1], indexed[2])] if indexed else []
        cuts += [(name[:-count], name[-count:]) for count in range(1, 7)]
        for block, digits in cuts:
            is_number = digits.isascii() and digits.isdigit() and digits == str(int(digits))
            if is_number and block in self._specs and self._specs[block].repetition:
                return block, int(digits)
        return None

    def unusual_wires(self) -> list[tuple[str, Ref]]:
        """Return each wire that is more than the bare name of a block, with the block it enters."""
        found = []
        for user, wires in self._wires.items():
            for ref, _ in wires:
                if ref.block not in self._specs or ref.port or ref.sign < 0:
                    found.append((user, ref))
        if len(found) > 1:
            # The wires from one signal come together, in the order in which signals were named.
            place = {name: at for at, name in enumerate(self._users)}
            found.sort(key=lambda pair: place[pair[1].block])
        return found

    def is_used(self, name: str) -> bool:
        """Return whether a signal enters a block or is an output."""
        is_output = any(self.resolved(ref).block == name for ref in self._outputs.values())
        return is_output or bool(self._users.get(name))

    def wires(self, name: str) -> list[Wire]:
        """Return what enters a block, in order. For an input, that is its default signal."""
        return list(self._wires[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._specs)

    def __contains__(self, name: object) -> bool:
        return name in self._specs

    def __getitem__(self, name: str) -> Signal:
        ref = Ref.parse(name)
        if not self.copy_named(ref.block):
            self.spec(ref.block)
        return Signal(self, ref)

    def input(
        self,
        name: str = "x",
        *,
        rate: float | str | None = None,
        shape: Any = None,
        complex: bool = False,
        default: Signal | str | None = None,
        label: str | None = None,
        at: Any = None,
    ) -> Signal:
        """Add an input, and return its signal.

        Args:
            name: The name of the input.
            rate: Its sample rate in Hz, or an expression such as ``"fs / 2"``; ``"any"`` takes the
                data's own.
            shape: The shape of each sample, if it is a frame. A size may be the name of a param,
                which the data then sets.
            complex: Whether its samples are complex. Two real channels are then I and Q.
            default: A signal of this graph that stands in when no data is given.
            label: Any text, which drawings show.
            at: The column and the row, which fix its place in drawings.
        """
        given = {k: plain(v) for k, v in (("rate", rate), ("shape", shape)) if v is not None}
        if complex is not False:
            given["complex"] = complex
        spec = Spec(INPUT, None, given, label, at, origin=caller())
        return self.insert(name, spec, [] if default is None else [Wire(self.ref(default))])

    def output(self, name: str, signal: Signal | str) -> None:
        """Make a signal, or a formula, an output.

        Args:
            name: The name of the output.
            signal: A signal of this graph, its name, or a formula.
        """
        self.set_output(name, self.ref(signal), caller())

    def set_output(self, name: str, ref: Ref, origin: str) -> None:
        with located(None, origin):
            check_name(name)
            if name in self._outputs:
                raise FlowError(f"there are two outputs called '{name}'", "Rename one of them.")
        self._outputs[name] = ref
        self.output_origins[name] = origin

    def feedback(self) -> Feedback:
        """Return a signal to be used now and defined later, by its `define` method."""
        name = f"{_OPEN}{len(self._promised)}"
        self._promised[name] = caller()
        return Feedback(self, Ref(name))

    def add(
        self,
        type: str | Path | Graph | type[Definition],
        /,
        *inputs: Any,
        name: str | None = None,
        label: str | None = None,
        at: Any = None,
        format: Any = None,
        **params: Any,
    ) -> Signal:
        """Add a block, and return the signal of its first output.

        Args:
            type: A block type's name, a library graph's name, a graph file's path, or a `Graph`.
            inputs: Signals or their names, a list of them, or a mapping from port to signal.
                A name may be that of a block added later, and ``"-name"`` subtracts. A formula or
                a number may stand in for a signal.
            name: The name of the block. By default one is invented.
            label: Any text, which drawings show.
            at: The column and the row, which fix its place in drawings.
            format: The number format of its output, such as ``"Q15"``.
            params: The block's parameters; a signal given by keyword goes to that port.
                ``for_={"k": values}`` makes a copy for each value, and `chain` joins them.
        """
        origin = caller()
        with located(name, origin):
            if isinstance(type, str | Path):
                definition = find_type(str(type))
            elif isinstance(type, Graph) or (
                isinstance(type, builtins.type) and issubclass(type, Definition)
            ):
                definition = type
            else:
                raise FlowError(
                    f"{brief(type)} is not a block type", "Give a type's name or a Graph."
                )
            ports = {key: params.pop(key) for key in [*params] if isinstance(params[key], Signal)}
            if len(inputs) == 1 and not ports and isinstance(inputs[0], Number):
                raise FlowError(
                    f"{brief(inputs[0])} is not a signal",
                    "Give parameters by keyword; a constant input can be a text, such as '3'.",
                )
            wires = self.wires_from([*inputs, ports] if ports else inputs)
            if any(ref.sign < 0 for ref, _ in wires) and not getattr(definition, "signed", False):
                refuse_signs([Wire(each.ref) for each in inputs if isinstance(each, Signal)])
        if not isinstance(definition, Graph):
            kind = definition.type_name
        elif isinstance(type, str | Path):
            kind = str(type)
        else:
            kind = definition.name
        spec = Spec(kind, definition, plain(params), label, at, plain(format), origin)
        return self.insert(name if name is not None else self._fresh(kind), spec, wires)

    def formula(
        self,
        text: str,
        /,
        *,
        name: str | None = None,
        label: str | None = None,
        at: Any = None,
        format: Any = None,
        for_: Mapping[str, Any] | None = None,
        chain: bool | str = False,
    ) -> Signal:
        """Add a formula such as ``"x + a * y[n-1]"``, and return its signal.

        It may use the graph's params, and its signals by name, also those that are added later.

        Args:
            text: The formula.
            name: The name of its signal. By default one is invented.
            label: Any text, which drawings show.
            at: The column and the row, which fix its place in drawings.
            format: The number format of its output, such as ``"Q15"``.
            for_: A variable and its values, as in ``{"k": [1, 2]}``, to make a copy for each value.
            chain: Whether the copies are joined in series.
        """
        spec = Spec(
            FormulaBlock.type_name,
            FormulaBlock,
            {"formula": text},
            label,
            at,
            plain(format),
            caller(),
        )
        if for_ is not None:
            spec.params["for"] = for_
        if chain:
            spec.params["chain"] = chain
        return self.insert(name if name is not None else self._fresh(spec.type), spec, [])

    def wires_from(self, inputs: Iterable[Any]) -> list[Wire]:
        """Read signals, lists of signals and mappings from port to signal."""
        wires: list[Wire] = []
        for given in inputs:
            if isinstance(given, Signal):
                wires.append(Wire(self.ref(given)))
                continue
            by_port = given if isinstance(given, Mapping) else {None: given}
            for port, signals in by_port.items():
                listed = signals if isinstance(signals, list | tuple) else [signals]
                wires += [Wire(self.ref(signal), str(port) if port else None) for signal in listed]
        return wires

    def insert(self, name: str, spec: Spec, wires: list[Wire]) -> Signal:
        """Add a block or an input from its parts."""
        with located(name if isinstance(name, str) else None, spec.origin):
            check_name(name)
            if name in self._specs:
                raise FlowError(
                    f"this name is already used, at {self._specs[name].origin}",
                    "Rename one of them.",
                )
            spec.check()
        self._specs[name] = spec
        self._wires[name] = self._resolved_wires(wires)
        self._users.setdefault(name, [])
        for ref, _ in self._wires[name]:
            self._users.setdefault(ref.block, []).append(name)
        return Signal(self, Ref(name))

    def _resolved_wires(self, wires: Iterable[Wire]) -> tuple[Wire, ...]:
        if not self._bound:
            return tuple(wires)
        return tuple(Wire(self.resolved(ref), port) for ref, port in wires)

    def _fresh(self, kind: str) -> str:
        """Invent a name for a block: its type's name and a number."""
        stem = kinds.spelled(Path(kind).stem.replace(".", " ")) or "block"
        while True:
            self._made[stem] += 1
            if (name := f"{stem}{self._made[stem]}") not in self._users:
                return name

    def ref(self, signal: Any) -> Ref:
        """Return the name of a signal of this graph."""
        if isinstance(signal, Signal) and signal.graph is self:
            return signal.ref
        if isinstance(signal, str):
            return Ref.parse(signal)
        if isinstance(signal, Number):
            return Ref.parse(str(signal))
        if not isinstance(signal, Signal):
            fix = "Give a signal, its name, a formula or a number."
            raise FlowError(f"{brief(signal)} is not a signal", fix)
        raise FlowError(
            f"the signal '{signal.name}' belongs to another graph, '{signal.graph.name}'",
            "Add that graph as a block of this one.",
            origin=caller(),
        )

    def resolved(self, ref: Ref) -> Ref:
        """Return a signal's name with feedback signals replaced by their definitions."""
        while ref.block in self._bound:
            bound = self._bound[ref.block]
            ref = Ref(bound.block, ref.port or bound.port, ref.sign * bound.sign)
        return ref

    def bind(self, promised: str, signal: Signal | str) -> None:
        """Define a feedback signal."""
        target = self.resolved(self.ref(signal))
        if promised in self._bound or target.block == promised:
            problem = "already defined" if promised in self._bound else "defined as itself"
            fix = "Define it once, from the blocks of its loop."
            raise FlowError(f"this feedback signal is {problem}", fix, origin=caller())
        self._bound[promised] = target
        for block in self._users.pop(promised, []):
            self._wires[block] = self._resolved_wires(self._wires[block])
            self._users.setdefault(target.block, []).append(block)

    def check_signals(self, allow_formulas: bool = True) -> None:
        """Raise a `FlowError` if a signal is used that does not exist.

        What may be a formula is left to `formulas.vocabulary.check_formulas`.
        """
        uses = [
            (name, user, self._specs[user].origin)
            for name, users in self._users.items()
            if name not in self._specs
            for user in users
        ]
        for output, ref in self._outputs.items():
            if (name := self.resolved(ref).block) not in self._specs:
                uses.append((name, "", self.output_origins[output]))
        for name, user, origin in uses:
            if name in self._promised:
                raise FlowError(
                    "this feedback signal is never defined",
                    "Call its define() with the signal that closes the loop.",
                    user or None,
                    self._promised[name],
                )
            if not allow_formulas:
                with located(user or None, origin):
                    self.spec(name)

    def upstream(self, names: list[str], cut: set[str]) -> set[str]:
        """Return these blocks and all that feed them, not looking behind those in `cut`."""

        def sources(name: str) -> list[str]:
            return [] if name in cut else [ref.block for ref, _ in self._wires.get(name, ())]

        return set(upstream(names, sources))

    def copy(self, **params: Any) -> Graph:
        """Return a copy, with other values for some params or for `fs`.

        Args:
            params: The new values, by name.
        """
        twin = copy.copy(self)
        for key, held in vars(self).items():
            if isinstance(held, dict):
                setattr(twin, key, held.copy())
        twin.path = None
        twin._users = {name: list(users) for name, users in self._users.items()}
        twin._specs = {name: spec.copy() for name, spec in self._specs.items()}
        if "fs" in params:
            fs = params.pop("fs")
            twin.fs = None if fs is None else rate_in_hertz(fs)
        self.check_params(params)
        twin.params.update(plain(kinds.under_own_names(params, self.aliases)))
        return twin

    def fingerprint(self) -> Any:
        """Return what changes whenever this graph does, or None if that cannot be known."""
        found = []
        for graph in upstream([self], Graph.nested_graphs):
            definitions = (spec.definition for spec in graph._specs.values() if spec.definition)
            types = list(dict.fromkeys([*definitions, *graph.called_types.values()]))
            if any(isinstance(each, type) and not registry.is_built_in(each) for each in types):
                return None  # a user's equation may look at anything
            values = [(spec.params, spec.format, spec.repetition) for spec in graph._specs.values()]
            settings = [getattr(graph, key) for key in SETTINGS]
            signals = list(graph._users)  # some of which may be formulas
            try:
                contents = pickle.dumps((values, settings, signals, graph._outputs, graph._bound))
            except (pickle.PicklingError, TypeError, AttributeError):
                return None
            if re.search(rb"file\s*\(", contents):
                return None  # an expression reads a file, which may change
            found.append((*types, contents))
        return found

    def nested_graphs(self) -> list[Graph]:
        """Return the graphs that are its blocks, or that its formulas call."""
        definitions = [spec.definition for spec in self._specs.values()]
        definitions += self.called_types.values()
        return [definition for definition in definitions if isinstance(definition, Graph)]

    def check_params(self, given: Mapping[str, Any]) -> None:
        for name in given:
            if name not in self.params and name not in self.aliases:
                known = list(kinds.taught_names(self.params, self.aliases).values())
                raise FlowError(
                    f"the graph '{self.name}' has no parameter {brief(name)}",
                    parameter_advice.instead_of(name, known),
                )

    def to_networkx(self) -> nx.MultiDiGraph[str]:
        """Return the diagram as a new MultiDiGraph.

        A node has ``type`` (``"input"`` for an input), ``params``, and where they are set
        ``label``, ``at`` and ``format``; a nested graph is in ``graph``. An edge's key is its
        place among the block's inputs, and it has ``output`` and ``input`` (port names, or None
        for the usual ones) and ``sign``. The outputs and the settings are graph attributes.

        A formula is one node, with its text in ``params`` and no edges from the signals that it
        uses. For every wire, convert ``fd.flatten(graph)``.
        """
        self.check_signals()
        vertices = []
        for name, spec in self._specs.items():
            attributes = {"type": spec.type, "params": copy.deepcopy(spec.params)}
            nested = spec.definition if isinstance(spec.definition, Graph) else None
            optional = {"label": spec.label, "at": spec.at, "format": spec.format, "graph": nested}
            attributes |= {key: given for key, given in optional.items() if given is not None}
            if spec.repetition:
                attributes |= copy.deepcopy(spec.repetition.as_keys())
            vertices.append(interchange.Vertex(name, attributes, self.wires(name)))
        settings = {key: copy.deepcopy(getattr(self, key)) for key in SETTINGS}
        if self.called_types:
            settings["called_types"] = dict(self.called_types)
        if self.folder:
            settings["folder"] = str(self.folder)
        return interchange.to_networkx(settings | {"outputs": self.outputs}, vertices)

    @classmethod
    def from_networkx(cls, net: nx.DiGraph[Any]) -> Graph:
        """Return the graph that a networkx graph describes, in the terms of `to_networkx`.

        Parameters may also be node attributes of their own, and edges need no attributes.

        Args:
            net: A directed networkx graph.
        """
        graph = cls()
        graph.called_types = dict(net.graph.get("called_types", {}))
        if "folder" in net.graph:
            graph.folder = Path(net.graph["folder"])
        for key in SETTINGS:
            if key in net.graph:
                setattr(graph, key, copy.deepcopy(net.graph[key]))
        for name, attributes, wires in interchange.vertices_of(net):
            kind = attributes.pop("type")
            nested = attributes.pop("graph", None)
            if kind == INPUT:
                graph.input(name, default=str(wires[0].source) if wires else None, **attributes)
                continue
            if kind == FormulaBlock.type_name and kind not in registry.TYPES and nested is None:
                nested = FormulaBlock
            signals = [{port: str(ref)} for ref, port in wires]
            graph.add(kind if nested is None else nested, *signals, name=name, **attributes)
            if nested is not None:
                graph.spec(name).type = kind
        for name, signal in net.graph.get("outputs", {}).items():
            graph.output(name, str(signal))
        graph.check_signals()
        return graph

    def __repr__(self) -> str:
        ports = f"{', '.join(self.inputs)} -> {', '.join(self._outputs)}".strip()
        return f"<Graph {self.name}: {ports}, {len(self.blocks)} blocks>"

    def painter(self) -> str:
        """Return the diagram as SVG."""
        return registry.services.svg_text(self)

    def _repr_svg_(self) -> str:
        return self.painter()


def with_settings_of(original: Graph, empty: Graph) -> Graph:
    """Give a new graph all that another has, except its blocks, inputs and outputs."""
    for key in (*SETTINGS, "origin", "path", "folder"):
        setattr(empty, key, getattr(original, key))
    return empty


def find_type(name: str, local: Iterable[str] = ()) -> type[Definition] | Graph:
    """Return the block class or the graph that a type names; `local` only adds to the advice."""
    for spelling in (name, kinds.spelled(name)):
        if spelling in registry.TYPES:
            return registry.TYPES[spelling]
        graph: Graph | None = registry.services.find_graph(spelling)
        if graph is not None:
            return graph
    if name not in FUNCTIONS and registry.load_installed():
        return find_type(name, local)
    known = [*registry.TYPES, *registry.services.library_names(), *local]
    raise registry.UnknownType(
        f"unknown block type {brief(name)}",
        f"{suggest(name, known)} `flowdsp list` shows them all, and its --search finds a subject. "
        "For a block of your own, give --plugin FILE.py, or in Python import its file first.",
    )


def rate_in_hertz(fs: Any) -> float:
    """Check a sample rate, and return it as an integer if it is one."""
    hertz = kinds.read("fs", kinds.between(1e-30, 1e30), plain(fs), {})
    return int(hertz) if hertz.is_integer() else hertz


def check_name(name: Any) -> None:
    legal = isinstance(name, str) and name.isprintable() and name == name.strip()
    if not (legal and 0 < len(name) <= 1000 and "." not in name and name[0] not in "+-"):
        raise FlowError(
            f"{brief(name)} cannot be a name",
            "A name has no dot in it and no sign in front; a label may be any text.",
        )
