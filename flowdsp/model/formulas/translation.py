"""From the tree of one formula to the blocks that a person would wire, in the written order.

::

    y: 0.2*x + 0.4*x[n-1] - a*y[n-1]

    y:gain1 = gain(x, 0.2)      y:gain2 = gain(x:delay1, 0.4)      y:gain3 = gain(y:delay1, a)
    y       = add(y:gain1, y:gain2, -y:gain3)

A part without a signal is not translated: it becomes a parameter of the block that uses it.
"""

from __future__ import annotations

import ast
import contextlib
from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import Any

from flowdsp import limits
from flowdsp.errors import brief, located
from flowdsp.model import expressions, params, registry
from flowdsp.model.expression_functions import FUNCTIONS
from flowdsp.model.formulas import calls, indexing, operators
from flowdsp.model.formulas.assembly import Assembly, Draft
from flowdsp.model.formulas.delay_lines import TapRequest
from flowdsp.model.formulas.syntax import (
    SAMPLE_NUMBER,
    Formula,
    literal_number,
    operands_first,
    time_index,
)
from flowdsp.model.formulas.vocabulary import COMPLEX_PARTS, Meaning
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref, Wire

_ALLOWED = "Use numbers, signals, params, arithmetic, comparisons, delays and calls."


class Translator:
    """Translates one formula, for one copy of its block.

    Attributes:
        name: The name of the block or the copy, which also starts the names that are invented.
        variables: The values of the variables of `for`.
        stand_ins: Signals that some names stand for: in a copy, its own name means that copy.
        is_whole_block: Whether the formula defines `name`, and is not just one of its inputs.
    """

    def __init__(
        self,
        assembly: Assembly,
        formula: Formula,
        name: str,
        variables: Mapping[str, Any],
        stand_ins: Mapping[str, Ref],
        is_whole_block: bool,
    ) -> None:
        self.assembly = assembly
        self.vocabulary = assembly.vocabulary
        self.formula = formula
        self.name = name
        self.variables = dict(variables)
        self._loop_variables = set(variables)
        self.stand_ins = dict(stand_ins)
        for variable, value in variables.items():
            # `for` may also run over signals, given by their names.
            if isinstance(value, str) and self.vocabulary.has_signal(Ref.parse(value).block):
                self.stand_ins[variable] = Ref.parse(value)
        self._forbids_own_name = is_whole_block
        self._depth = 0
        self._varying: set[ast.expr] = set()
        for node in operands_first(formula.tree):
            if self._is_varying(node):
                self._varying.add(node)

    # What is constant.

    def is_constant(self, node: ast.expr) -> bool:
        return node not in self._varying

    def _is_varying(self, node: ast.expr) -> bool:
        """Return whether a part changes with time, given the answers for its own parts."""
        if isinstance(node, ast.Name):
            meaning = self.vocabulary.meaning(node.id, self._loop_variables)
            return node.id in self.stand_ins or meaning in (Meaning.SIGNAL, Meaning.CLOCK)
        if not isinstance(node, ast.Call):
            return any(part in self._varying for part in ast.iter_child_nodes(node))
        if not isinstance(node.func, ast.Name) or node.func.id not in FUNCTIONS:
            return True
        match node:
            case ast.Call(ast.Name("len"), [ast.Name(counted)]) if counted in self.assembly.copies:
                # The number of copies is known now, so a list as long stands in for them.
                self.variables[counted] = range(len(self.assembly.copies[counted]))
                return False
        arguments = [*node.args, *(keyword.value for keyword in node.keywords)]
        return self.vocabulary.is_delay(node) or any(part in self._varying for part in arguments)

    def value(self, node: ast.expr) -> Any:
        """Work out a constant part now, because it decides the wiring."""
        names: Any = self.assembly.names
        with located(self.formula.owner, self.formula.place(node)):
            return expressions.evaluate(self.formula.text_of(node), ChainMap(self.variables, names))

    def whole_number(self, what: str, value: Any, node: ast.expr) -> int:
        with located(self.formula.owner, self.formula.place(node)):
            return params.read(what, params.integer(), value, {})

    # From parts to signals.

    def define(self, written: Spec) -> None:
        """Add the blocks of the whole formula. The last gets the name, format, label and place."""
        result = self.translate(self.formula.tree)
        has_format = written.format is not None
        if has_format and not (isinstance(result, Draft) and result.format is None):
            result = Draft("quantize", self.formula.tree, [Wire(self.add(result))])
        if isinstance(result, Ref):
            self.assembly.give_name(self.name, result, self.formula.place(self.formula.tree))
            return
        spec = result.spec if isinstance(result, TapRequest) else self.spec(result)
        spec.label = written.label or spec.label
        spec.at = written.at
        if has_format:
            spec.format = written.format
        if isinstance(result, TapRequest):
            result.name = self.name
            self.assembly.delay_lines.tap(result)
        else:
            self.assembly.graph.insert(self.name, spec, result.wires)

    def signal(self, node: ast.expr) -> Ref:
        """Add the blocks of a part, and return its signal."""
        return self.add(self.translate(node))

    def operand(self, node: ast.expr) -> Ref:
        """Like `signal`, but a whole number stays exact, so that fixed point beside it does too."""
        if isinstance(literal_number(node), int):
            settings = {"value": self.formula.as_parameter(node), "exact": True}
            return self.add(Draft("constant", node, [], settings))
        return self.signal(node)

    def add(self, result: Ref | Draft | TapRequest) -> Ref:
        if isinstance(result, Ref):
            return result
        if isinstance(result, TapRequest):
            return self.assembly.delay_lines.tap(result)
        name = self.assembly.invent_name(self.name, result.kind)
        self.assembly.graph.insert(name, self.spec(result), result.wires)
        return Ref(name)

    def spec(self, draft: Draft) -> Spec:
        definition = registry.BUILT_IN[draft.kind] if draft.definition is None else draft.definition
        spec = Spec(draft.kind, definition, draft.params, draft.label, format=draft.format)
        spec.origin = self.formula.place(draft.node)
        spec.variables = self.variables
        return spec

    @contextlib.contextmanager
    def behind_a_delay(self) -> Iterator[None]:
        """While a part that may be delayed is translated, the formula may use its own name."""
        before = self._forbids_own_name
        self._forbids_own_name = False
        try:
            yield
        finally:
            self._forbids_own_name = before

    def translate(self, node: ast.expr) -> Ref | Draft | TapRequest:
        """Return the signal of a part or, if it needs a block of its own, that block."""
        if self._depth >= limits.EXPRESSION_DEPTH:
            raise self.formula.error(
                node,
                f"the formula is nested more than {limits.EXPRESSION_DEPTH} deep",
                "Split it into several formulas.",
            )
        self._depth += 1
        try:
            return self._translate(node)
        finally:
            self._depth -= 1

    def _translate(self, node: ast.expr) -> Ref | Draft | TapRequest:
        if self.is_constant(node):
            return Draft("constant", node, [], {"value": self.formula.as_parameter(node)})
        match node:
            case ast.Name():
                return self._name(node)
            case ast.BinOp():
                return operators.binary(self, node)
            case ast.UnaryOp():
                return operators.unary(self, node)
            case ast.Compare() | ast.BoolOp():
                return operators.condition(self, node)
            case ast.IfExp(test, chosen, otherwise):
                if self.is_constant(test):
                    return self.translate(chosen if self._truth(test) else otherwise)
                return Draft("select", node, self.wires(test, chosen, otherwise))
            case ast.List(items) | ast.Tuple(items):
                return Draft("stack", node, self.wires(*items))
            case ast.Attribute():
                return self._attribute(node)
            case ast.Subscript():
                return indexing.subscript(self, node)
            case ast.Call() if self.vocabulary.is_delay(node, self.stand_ins):
                found = time_index(node)
                assert found
                return indexing.delayed(self, node, *found)
            case ast.Call():
                return calls.call(self, node)
        raise self.not_allowed(node)

    def wires(self, *nodes: ast.expr) -> list[Wire]:
        return [Wire(self.signal(node)) for node in nodes]

    def not_allowed(self, node: ast.expr) -> Exception:
        part = brief(self.formula.text_of(node))
        return self.formula.error(node, f"a formula cannot hold {part}", _ALLOWED)

    def _truth(self, node: ast.expr) -> bool:
        value = self.value(node)
        try:
            return bool(value)
        except ValueError:
            raise self.formula.error(
                node, "a list is neither true nor false", "Compare single numbers."
            ) from None

    def _name(self, node: ast.Name) -> Ref | Draft:
        name = self.vocabulary.spelled(node.id)
        if name not in self.stand_ins and self.vocabulary.meaning(name) == Meaning.CLOCK:
            return Draft("sample_number" if name == SAMPLE_NUMBER else "time", node)
        signal = self.stand_ins.get(name, Ref(name))
        if signal.block == self.name and self._forbids_own_name:
            raise self.formula.error(
                node,
                f"this loop has no delay: '{name}' needs its own present sample",
                f"Use an earlier one, as in {name}[n-1].",
            )
        return signal

    def copies_named(self, node: ast.expr) -> list[Ref] | None:
        """Return the signals of the copies side by side that ``bank`` or ``bank.port`` means."""
        port = None
        if isinstance(node, ast.Attribute) and node.attr not in COMPLEX_PARTS:
            port, node = node.attr, node.value
        if not isinstance(node, ast.Name):
            return None
        name = self.vocabulary.spelled(node.id)
        stand_in = self.stand_ins.get(name)
        if stand_in and stand_in.block != self.name:
            name = stand_in.block
        copies = self.assembly.side_by_side(name)
        return None if copies is None else [Ref(copy, port) for copy in copies]

    def _attribute(self, node: ast.Attribute) -> Ref | Draft:
        if isinstance(node.value, ast.Name):
            output = Ref(self.vocabulary.spelled(node.value.id), node.attr)
            if str(output) in self.stand_ins:  # it is the input of a chain
                return self.stand_ins[str(output)]
        copies = self.copies_named(node)
        if copies and not (isinstance(node.value, ast.Name) and node.value.id in self.stand_ins):
            return Draft("stack", node, [Wire(copy) for copy in copies])
        if node.attr in COMPLEX_PARTS and not self._has_port(node.value, node.attr):
            return Draft(node.attr, node, self.wires(node.value))
        with self.behind_a_delay():  # another output of the same block may not depend on this one
            result = self.translate(node.value)
        names_a_block = isinstance(result, Ref) and result.port is None
        if not names_a_block and not isinstance(node.value, ast.Call):
            raise self.formula.error(
                node, f"this signal has no output {brief(node.attr)}", "Only a block has outputs."
            )
        return self.add(result)._replace(port=node.attr)

    def _has_port(self, node: ast.expr, port: str) -> bool:
        written = self.vocabulary.graph
        definition = None
        if isinstance(node, ast.Name) and node.id in written:
            definition = written.spec(node.id).definition
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            definition = written.called_types.get(node.func.id)
        return definition is not None and port in definition.outputs
