"""Finding every place where a graph's text names a signal, an output, a param or a block type."""

from __future__ import annotations

import ast
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

from flowdsp.editor.edits.document import Patch, YamlDocument
from flowdsp.editor.edits.graph_text import BLOCK_KEYS, GraphText, formula_of
from flowdsp.editor.edits.tree import YamlNode
from flowdsp.errors import FlowError, brief
from flowdsp.files import yaml_text
from flowdsp.model import expressions, registry
from flowdsp.model.expression_functions import FUNCTIONS
from flowdsp.model.formulas.syntax import SAMPLE_NUMBER, TIME, time_index
from flowdsp.model.formulas.vocabulary import COMPLEX_PARTS
from flowdsp.model.params import spelled
from flowdsp.model.wires import Ref

#: The names that mean something in a formula without being defined.
GIVEN_NAMES = (SAMPLE_NUMBER, TIME, "fs", *expressions.CONSTANTS)
_WORD = re.compile(r"""'[^']*'|"[^"]*"|(?<![\w.])([^\W\d]\w*)(?:\.([^\W\d]\w*))?(?!\w|\s*=[^=])""")
_QUOTED_SIGNAL = re.compile(r"""(['"])([^'"./\[]+)(?:\.(\w+))?[^'"]*\1""")
_ONE_PIECE = ast.Name | ast.Attribute | ast.Subscript | ast.Call | ast.Constant | ast.List
#: The options of `show` whose values are words and no expressions.
_SHOWN_WORDS = ("as", "label", "unit", "of", "scale", "style", "axis", "names")
#: Those that name a signal.
_SHOWN_SIGNALS = ("signal", "minus", "against", "over", "same_scale")


class Site(Enum):
    """The kind of place in which a name stands, which decides what it can mean."""

    WIRE = auto()  # an entry of `in`, an input's default, or an output's signal
    FORMULA = auto()
    EXPRESSION = auto()
    FOR_LIST = auto()
    #: A measure, or a key of `show`.
    RESULT = auto()
    TYPE = auto()


class Named(Enum):
    """What a name stands for."""

    SIGNAL = auto()
    OUTPUT = auto()
    PARAM = auto()
    TYPE = auto()
    #: A variable of `for`, a constant, the time, or a word such as lowpass.
    OTHER = auto()
    #: A signal is needed here, but none has this name.
    NOTHING = auto()


@dataclass(frozen=True)
class Mention:
    """A name at ``scalar.value[start:end]``, with its port if it has one.

    Attributes:
        section, owner: The key of the graph, and the entry under it, in which it stands.
        copy: The "2" of ``combs2``, where `name` is that of the block with the `for`.
        is_alone: Whether the scalar holds only this name, which then need not be an identifier.
        call: For a type that a formula calls, that call.
    """

    scalar: YamlNode
    start: int
    end: int
    name: str
    port: str | None
    named: Named
    site: Site
    section: str
    owner: str
    copy: str = ""
    is_alone: bool = False
    call: ast.Call | None = None

    @property
    def signal(self) -> str:
        return str(Ref(self.name + self.copy, self.port))

    @property
    def is_wire(self) -> bool:
        """Whether a signal flows from here into a block or an output, or should."""
        flows = self.named in (Named.SIGNAL, Named.OUTPUT, Named.NOTHING)
        return flows and self.site != Site.RESULT

    def is_in(self, signals: Collection[str]) -> bool:
        """Return whether it stands in one of these blocks or inputs."""
        return self.section in ("blocks", "inputs") and self.owner in signals


def mentions_in(graph: GraphText) -> list[Mention]:
    findings, key = graph.document.findings, (Mention, graph.within)
    if key not in findings:
        findings[key] = list(_MentionFinder(graph).everywhere())
    return list(findings[key])


def names_in_use(graph: GraphText) -> set[str]:
    """Return the names that an invented one must avoid, lest it change what the text means."""
    used = {each.name + each.copy for each in mentions_in(graph) if each.named != Named.TYPE}
    return used | {*graph.signals, *graph.params, *graph.table("outputs")}


def types_in(graph: GraphText) -> set[str]:
    """Return the types and functions that a graph and those inside it use."""
    everywhere = (x for each in graph.with_local_graphs() for x in mentions_in(each))
    return {mention.name for mention in everywhere if mention.named == Named.TYPE}


def rewordings(document: YamlDocument, changes: Iterable[tuple[Mention, str]]) -> list[Patch]:
    """Return the patches that put other signals or names in the places of some mentions."""
    by_scalar: dict[YamlNode, list[Patch]] = {}
    for mention, new in changes:
        if not mention.is_alone:
            new = as_operand(new)
        by_scalar.setdefault(mention.scalar, []).append(Patch(mention.start, mention.end, new))
    patches = []
    for scalar, inside in by_scalar.items():
        keyed = [each for each in (scalar.parent or scalar).children if each.key is scalar]
        if keyed:
            ((start, end, new),) = set(inside)
            patches += document.key_replacement(
                keyed[0], scalar.value[:start] + new + scalar.value[end:]
            )
        else:
            patches += document.rewording(scalar, inside)
    return patches


def as_operand(signal: str) -> str:
    """Return a signal or a formula as it can stand inside another formula."""
    try:
        tree = expressions.parse(signal)
    except FlowError:
        raise FlowError(
            f"{brief(signal)} cannot stand in a formula",
            "Use a name of letters, digits and underscores.",
        ) from None
    is_one_piece = isinstance(tree, _ONE_PIECE)
    return signal if is_one_piece else f"({signal})"


@dataclass(frozen=True)
class _Spot:
    """Where a scalar stands, and the variables of `for` that are known there."""

    site: Site
    section: str
    owner: str
    variables: Collection[str] = ()


class _MentionFinder:
    def __init__(self, graph: GraphText) -> None:
        self.graph = graph
        self.blocks = graph.blocks
        self.signals = graph.signals
        self.params = graph.params
        self.outputs = graph.table("outputs")
        loops = {name: loop for name, node in self.blocks.items() if (loop := node.get("for"))}
        self.repeated = loops.keys()
        #: The params that a `for` runs through. Their values may be the names of signals.
        self.listed_params = {
            word
            for loop in loops.values()
            for scalar in loop.scalars()
            for word in re.findall(r"\w+", scalar.value)
        }

    def everywhere(self) -> Iterator[Mention]:
        for name, node in self.blocks.items():
            yield from self.in_block(name, node)
        for name, node in self.graph.table("inputs").items():
            yield from self.under(node.get("default"), _Spot(Site.WIRE, "inputs", name))
            for key in ("rate", "shape"):
                yield from self.under(node.get(key), _Spot(Site.EXPRESSION, "inputs", name))
        for name, node in self.outputs.items():
            yield from self.under(node, _Spot(Site.WIRE, "outputs", name))
        yield from self.in_params()
        yield from self.in_settings()

    def in_block(self, name: str, node: YamlNode) -> Iterator[Mention]:
        loop = node.get("for")
        variables = loop.entries() if loop else {}
        yield from self.under(formula_of(node), _Spot(Site.FORMULA, "blocks", name, variables))
        yield from self.under(node.get("in"), _Spot(Site.WIRE, "blocks", name, variables))
        yield from self.under(loop, _Spot(Site.FOR_LIST, "blocks", name))
        if (chain := node.get("chain")) and chain.real.value in self.signals:
            yield from self.under(chain, _Spot(Site.FORMULA, "blocks", name))
        if kind := node.get("type"):
            yield self.whole(kind.real, Named.TYPE, _Spot(Site.TYPE, "blocks", name))
        for key, value in node.entries().items():
            is_expression = spelled(key) not in BLOCK_KEYS or spelled(key) == "format"
            if is_expression and not self.is_choice(kind, key, value.real.value):
                yield from self.under(value, _Spot(Site.EXPRESSION, "blocks", name, variables))

    def is_choice(self, kind: YamlNode | None, key: str, word: str) -> bool:
        """Return whether a word is one of a parameter's choices, though a param has its name."""
        if word not in self.params or kind is None:
            return False
        definition = registry.TYPES.get(spelled(kind.real.value))
        parameter = definition.parameters.get(key) if definition else None
        holds_word = self.params[word].real.value.isidentifier()
        return parameter is not None and word in parameter.kind.choices and not holds_word

    def in_params(self) -> Iterator[Mention]:
        checks = self.graph.table("checks")
        for name, node in self.graph.table("params").items():
            is_word = node.real.value == name or (
                name in checks and checks[name].real.kind == "list" and node.real.kind == "scalar"
            )
            if not is_word:
                site = Site.FOR_LIST if name in self.listed_params else Site.EXPRESSION
                yield from self.under(node, _Spot(site, "params", name))
        for name, node in self.graph.table("aliases").items():
            yield self.whole(node.real, Named.PARAM, _Spot(Site.EXPRESSION, "params", name))
        for name, node in checks.items():
            if node.real.kind != "list":
                rule = node.get("if") if node.is_mapping else node
                yield from self.under(rule, _Spot(Site.EXPRESSION, "checks", name))
        for name, node in self.graph.table("controls").items():
            for part in [node.get("range"), node.get("step")] if node.is_mapping else [node]:
                yield from self.under(part, _Spot(Site.EXPRESSION, "controls", name))

    def in_settings(self) -> Iterator[Mention]:
        oversample = self.graph.body.get("oversample")
        yield from self.under(oversample, _Spot(Site.EXPRESSION, "oversample", ""))
        for name, node in self.graph.table("defaults").items():
            if spelled(name) != "picture":
                yield from self.under(node, _Spot(Site.EXPRESSION, "defaults", name))
        for name, node in self.graph.table("measures").items():
            yield from self.under(node, _Spot(Site.RESULT, "measures", name))
        for name, node in self.graph.table("show").items():
            assert node.key
            block = re.split(r"[./\[]", name)[0]
            yield self.mention(node.key, 0, block, None, _Spot(Site.RESULT, "show", name), True)
            for key, option in node.entries().items():
                if key in _SHOWN_SIGNALS:
                    block = re.split(r"[./\[]", option.real.value)[0]
                    spot = _Spot(Site.RESULT, "show", name)
                    yield self.mention(option.real, 0, block, None, spot, True)
                elif key not in _SHOWN_WORDS:
                    yield from self.under(option, _Spot(Site.EXPRESSION, "show", name))

    def whole(self, scalar: YamlNode, named: Named, spot: _Spot) -> Mention:
        name = scalar.value.strip()
        where = (spot.site, spot.section, spot.owner)
        return Mention(scalar, 0, len(scalar.value), name, None, named, *where, is_alone=True)

    def under(self, node: YamlNode | None, spot: _Spot) -> Iterator[Mention]:
        for scalar in node.scalars() if node else ():
            if not scalar.style and not isinstance(yaml_text.scalar(scalar.value), str):
                continue
            ref = Ref.parse(scalar.value)
            is_plain = ref.block in self.signals and (ref.port or "y").isidentifier()
            if spot.site == Site.WIRE and is_plain and ref.port not in COMPLEX_PARTS:
                start = scalar.value.index(ref.block)
                yield self.mention(scalar, start, ref.block, ref.port, spot, True)
            else:
                yield from self.in_expression(scalar, spot)
            if spot.site == Site.RESULT:
                yield from self.in_quotes(scalar, spot)

    def in_quotes(self, scalar: YamlNode, spot: _Spot) -> Iterator[Mention]:
        """Yield the block that starts each quoted name of a measure, as in ``rms('model.e')``."""
        for quoted in _QUOTED_SIGNAL.finditer(scalar.value):
            yield self.mention(scalar, quoted.start(2), quoted[2], quoted[3], spot, True)

    def in_expression(self, scalar: YamlNode, spot: _Spot) -> Iterator[Mention]:
        text = scalar.value
        try:
            tree = expressions.parse(text)
        except FlowError:
            yield from self.in_unfinished_expression(scalar, spot)
            return
        offset = len(text) - len(text.lstrip())
        nodes = list(ast.walk(tree))
        ports = {node.value: node.attr for node in nodes if isinstance(node, ast.Attribute)}
        calls = {node.func: node for node in nodes if isinstance(node, ast.Call)}
        words = {node.value for node in nodes if isinstance(node, ast.keyword)}
        names = [node for node in nodes if isinstance(node, ast.Name)]
        for node in sorted(names, key=lambda node: node.col_offset):
            start, end = offset + node.col_offset, offset + (node.end_col_offset or 0)
            name = text[start:end]
            call = calls.get(node)
            if call and not (time_index(call) and self.is_delayable(name, spot)):
                if spot.site in (Site.WIRE, Site.FORMULA):
                    where = (spot.site, spot.section, spot.owner)
                    yield Mention(scalar, start, end, name, None, Named.TYPE, *where, call=call)
                continue
            port = ports.get(node)
            if port in COMPLEX_PARTS or not text.startswith(f".{port}", end):
                port = None
            found = self.mention(scalar, start, name, port, spot, False)
            if found.named != Named.NOTHING or node not in words:  # as in band=lowpass
                yield found

    def is_delayable(self, name: str, spot: _Spot) -> bool:
        """Return whether ``name(n - 1)`` is an earlier sample, and no call of a function."""
        if name in self.signals or name in self.outputs or name in spot.variables:
            return True
        return name not in FUNCTIONS and not self.graph.interface_of_type(name)

    def in_unfinished_expression(self, scalar: YamlNode, spot: _Spot) -> Iterator[Mention]:
        for word in _WORD.finditer(scalar.value):
            is_call = re.match(r"\s*\((?!\s*n\b)", scalar.value[word.end() :])
            if word[1] and not is_call and word[1] not in ("if", "else", "and", "or", "not"):
                port = None if word[2] in COMPLEX_PARTS else word[2]
                yield self.mention(scalar, word.start(), word[1], port, spot, False)

    def mention(
        self, scalar: YamlNode, start: int, name: str, port: str | None, spot: _Spot, is_alone: bool
    ) -> Mention:
        end = start + len(name)
        if port:
            end = scalar.value.index(port, end) + len(port)
        copy = ""
        if spot.site != Site.EXPRESSION and name not in self.signals and name not in self.params:
            for block in self.repeated:
                if name.startswith(block) and name[len(block) :].isdecimal():
                    name, copy = block, name[len(block) :]
                    break
        named = self.meaning(name, spot, is_alone)
        where = (spot.site, spot.section, spot.owner)
        return Mention(scalar, start, end, name, port, named, *where, copy, is_alone)

    def meaning(self, name: str, spot: _Spot, is_alone: bool) -> Named:
        if name in spot.variables:
            return Named.OTHER
        if spot.site == Site.RESULT and name in self.outputs:
            return Named.OUTPUT
        if name in self.signals and (is_alone or spot.site in (Site.RESULT, Site.FORMULA)):
            return Named.SIGNAL
        if name in self.params:
            return Named.PARAM
        if spot.site == Site.EXPRESSION:
            return Named.OTHER
        if name in self.signals:
            return Named.SIGNAL
        if name in self.outputs and self.outputs[name].real.value != name:
            return Named.OUTPUT
        is_word = name in GIVEN_NAMES or spot.site == Site.FOR_LIST
        return Named.OTHER if is_word else Named.NOTHING
