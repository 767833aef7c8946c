"""What the names in a graph's formulas mean, and the checks that need no values of params."""

from __future__ import annotations

import ast
import difflib
import unicodedata
from collections.abc import Callable, Collection, Iterator
from enum import Enum, auto

from flowdsp.errors import FlowError, brief, located, suggest
from flowdsp.model import registry
from flowdsp.model.blocks import Definition
from flowdsp.model.expression_functions import FUNCTIONS
from flowdsp.model.expressions import CONSTANTS
from flowdsp.model.formulas.syntax import (
    SAMPLE_NUMBER,
    TIME,
    Formula,
    names_in,
    nodes_in,
    time_index,
)
from flowdsp.model.graph import Graph, find_type
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref

TypeFinder = Callable[[str], type[Definition] | Graph]
#: What ``x.real`` and ``x.imag`` mean where the block has no output of that name.
COMPLEX_PARTS = ("real", "imag")


class Meaning(Enum):
    SIGNAL = auto()
    #: A param, a variable of `for`, `fs`, or a constant such as pi.
    VALUE = auto()
    #: The sample's number n, or the time t.
    CLOCK = auto()


class Vocabulary:
    """The names that one graph defines.

    Attributes:
        named_outputs: The outputs whose names are free to stand for their signals.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.params = {"fs", *graph.params, *graph.aliases}
        self.repeated = {name for name, spec in graph.blocks.items() if spec.repetition}
        self.named_outputs = [
            name
            for name, signal in graph.outputs.items()
            if name not in graph and name not in self.params and signal != name
        ]
        self.signals = {*graph, *self.named_outputs}

    def spelled(self, name: str) -> str:
        """Undo what the parser does to a name that is not ASCII, such as a micro sign to mu."""
        if name.isascii():
            return name
        known = (*self.signals, *self.params)
        return next((each for each in known if unicodedata.normalize("NFKC", each) == name), name)

    def has_signal(self, name: str) -> bool:
        return name in self.signals or self.graph.copy_named(name) is not None

    def meaning(self, name: str, variables: Collection[str] = ()) -> Meaning | None:
        name = self.spelled(name)
        if name in variables or name in self.params:
            return Meaning.VALUE
        if self.has_signal(name):
            return Meaning.SIGNAL
        if name in (SAMPLE_NUMBER, TIME):
            return Meaning.CLOCK
        return Meaning.VALUE if name in CONSTANTS else None

    def is_plain_signal(self, ref: Ref, user: Spec | None) -> bool:
        """Return whether an entry of `in` or of `outputs` just names a signal, and is no formula.

        Args:
            user: The block that it enters, or None for an output.
        """
        if ref.block not in self.graph:
            return False
        if ref.sign < 0 and not (user and user.subtracts):
            return False
        source = self.graph.spec(ref.block)
        if ref.port is None:
            return True
        if source.repetition and not source.repetition.chain:
            return False
        if source.definition is not None and ref.port in source.definition.outputs:
            return True
        return ref.port.isidentifier() and ref.port not in COMPLEX_PARTS

    def formulas(self) -> Iterator[tuple[Formula, Spec | None]]:
        """Yield every formula of the graph, with the block in which it is written, if any."""
        graph = self.graph
        for name in graph:
            spec = graph.spec(name)
            if spec.formula is not None:
                yield Formula(spec.formula, name, spec.origin), spec
        for user, ref in graph.unusual_wires():
            spec = graph.spec(user)
            if not self.is_plain_signal(ref, spec):
                yield self.formula_in_place_of(ref, user, spec.origin), spec
        for name, signal in graph.outputs.items():
            ref = Ref.parse(signal)
            if not self.is_plain_signal(ref, None):
                yield self.formula_in_place_of(ref, name, graph.output_origins[name]), None

    def formula_in_place_of(self, ref: Ref, owner: str, origin: str | None) -> Formula:
        """Return the formula that stands where the name of a signal could."""
        try:
            return Formula(str(ref), owner, origin)
        except FlowError:
            # A signal's name may hold spaces and signs, so this may be one that is misspelled.
            if difflib.get_close_matches(ref.block[:100], self.signals, cutoff=0.85):
                with located(owner, origin):
                    self.graph.spec(ref.block)
            raise

    def is_delay(self, node: ast.expr, variables: Collection[str] = ()) -> bool:
        """Return whether a call such as ``y(n - 1)`` is a delay, and not a call of a block type."""
        if not isinstance(node, ast.Call) or time_index(node) is None:
            return False
        if isinstance(node.func, ast.Name):
            name = node.func.id
            return name in variables or self.meaning(name) == Meaning.SIGNAL
        return isinstance(node.func, ast.Attribute | ast.Subscript)

    def signals_in(self, formula: Formula, variables: Collection[str] = ()) -> list[str]:
        """Return the signals that a formula names, each once, from left to right."""
        calls = [node for node in nodes_in(formula.tree) if isinstance(node, ast.Call)]
        functions = {call.func for call in calls if not self.is_delay(call)}
        names = [self.spelled(node.id) for node in names_in(formula.tree) if node not in functions]
        return [n for n in dict.fromkeys(names) if self.meaning(n, variables) == Meaning.SIGNAL]

    def is_constant_block(self, name: str) -> bool:
        """Return whether a signal is a `constant`, or a formula of only numbers and params."""
        if name not in self.graph or name in self.repeated:
            return False
        spec = self.graph.spec(name)
        if spec.formula is None:
            return spec.definition is registry.BUILT_IN["constant"]
        return Formula(spec.formula, name, spec.origin).is_constant(
            lambda used: self.meaning(used) == Meaning.VALUE
        )

    def called_type(self, name: str, find: TypeFinder = find_type) -> type[Definition] | Graph:
        """Return the block type that a formula calls. The graph keeps it, for saving."""
        if name not in self.graph.called_types:
            self.graph.called_types[name] = find(name)
        return self.graph.called_types[name]


def has_shorthand(graph: Graph) -> bool:
    """Return whether a graph has a formula or a `for`."""
    vocabulary = Vocabulary(graph)
    return bool(vocabulary.repeated) or any(vocabulary.formulas())


def check_formulas(graph: Graph, find: TypeFinder = find_type) -> None:
    """Raise a `FlowError` for a formula that cannot be read, or that has an unknown name.

    Args:
        find: Returns the block type of a name, or raises a `FlowError`.
    """
    graph.check_signals()
    vocabulary = Vocabulary(graph)
    for formula, spec in vocabulary.formulas():
        variables = spec.repetition.lists if spec and spec.repetition else {}
        is_one_name = isinstance(formula.tree, ast.Name) and not (spec and spec.formula)
        if is_one_name and vocabulary.meaning(formula.text, variables) is None:
            with located(formula.owner if spec else None, formula.origin):
                graph.spec(formula.text)  # which raises the plain error for an unknown signal
        _check_names(formula, vocabulary, variables, find)


def _check_names(
    formula: Formula, vocabulary: Vocabulary, variables: Collection[str], find: TypeFinder
) -> None:
    exempt: set[ast.expr] = set()
    calls = [node for node in nodes_in(formula.tree) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: call.col_offset):
        # A bare word may be a choice, as in band=lowpass. Its block will check it.
        exempt.update(each.value for each in call.keywords if _is_word(each.value, vocabulary))
        if not vocabulary.is_delay(call, variables):
            _check_call(formula, call, vocabulary, variables, find)
            exempt.add(call.func)
    for node in names_in(formula.tree):
        name = vocabulary.spelled(node.id)
        if node in exempt:
            continue
        if name in vocabulary.graph and (name in vocabulary.params or name in variables):
            kind = "a variable of 'for'" if name in variables else "a param"
            raise formula.error(
                node, f"'{name}' is both a signal and {kind}", "Rename one of them."
            )
        if vocabulary.meaning(name, variables) is None:
            raise _unknown_name(
                formula, node, [*vocabulary.signals, *vocabulary.params, *variables]
            )


def _is_word(node: ast.expr, vocabulary: Vocabulary) -> bool:
    return isinstance(node, ast.Name) and vocabulary.meaning(node.id) is None


def _unknown_name(formula: Formula, node: ast.Name, known: list[str]) -> FlowError:
    name = node.id
    fix = suggest(name, sorted(known))
    factors = {*known, *CONSTANTS, SAMPLE_NUMBER, TIME}
    for cut in range(1, len(name)):
        if name[:cut] in factors and name[cut:] in factors:
            fix = f"If it is a product, write {name[:cut]} * {name[cut:]}."
    if name in ("i", "j"):
        fix = "The imaginary unit is written 1j."
    if name == "\u03c0":
        fix = "Write pi."
    if name == "z":
        fix = f"{fix} If you mean a delay, write x[n-1] for x * z^-1."
    return formula.error(node, f"unknown name {brief(name)}", fix)


def _check_call(
    formula: Formula,
    call: ast.Call,
    vocabulary: Vocabulary,
    variables: Collection[str],
    find: TypeFinder,
) -> None:
    called = formula.text_of(call.func)
    product_fix = f"If it is a product, put a * after {brief(called)}."
    if isinstance(call.func, ast.Attribute):
        fix = f"Call a function or a block type by its name alone, as in {call.func.attr}(x)."
        problem = f"{brief(called)} is not a function"
        raise formula.error(call.func, problem, f"{fix} {product_fix}")
    if not isinstance(call.func, ast.Name):
        raise formula.error(call.func, f"{brief(called)} is not a function", product_fix)
    name = call.func.id
    try:
        vocabulary.called_type(name, find)
    except registry.UnknownType:
        if name in FUNCTIONS:
            return
        meaning = vocabulary.meaning(name, variables)
        if meaning == Meaning.SIGNAL:
            fix = f"{product_fix} An earlier sample is {name}(n - 1), and an element {name}[0]."
            raise formula.error(call.func, f"'{name}' is a signal, not a function", fix) from None
        if meaning is not None:
            raise formula.error(call.func, f"'{name}' is not a function", product_fix) from None
        known = [*FUNCTIONS, *registry.TYPES, *registry.services.library_names()]
        fix = f"{suggest(name, known)} `flowdsp list` shows the block types; --plugin adds yours."
        raise formula.error(call.func, f"unknown function {brief(name)}", fix) from None
