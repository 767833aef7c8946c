"""From a graph with formulas and `for` to one with only ordinary blocks."""

from __future__ import annotations

import ast
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from flowdsp.errors import FlowError, brief, located, suggest
from flowdsp.model.formulas.assembly import Assembly
from flowdsp.model.formulas.repetition import variables_of_copies
from flowdsp.model.formulas.syntax import Formula, names_in
from flowdsp.model.formulas.translation import Translator
from flowdsp.model.formulas.vocabulary import COMPLEX_PARTS, check_formulas, has_shorthand
from flowdsp.model.graph import Graph
from flowdsp.model.specs import FormulaBlock, Spec
from flowdsp.model.wires import Ref, Wire


def wired(graph: Graph, names: Mapping[str, Any], probes: Collection[str] = ()) -> Graph:
    """Return the graph with ordinary blocks in the place of its formulas and its `for`s.

    Args:
        names: The values of its params.
        probes: Signals that must exist. The frame of a block's copies is made only if it is used.
    """
    graph.check_signals()
    if not has_shorthand(graph):
        return graph
    check_formulas(graph)
    return _Wiring(graph, names).build(probes)


class _Wiring:
    def __init__(self, written: Graph, names: Mapping[str, Any]) -> None:
        self.written = written
        self.assembly = Assembly(written, names)
        self.vocabulary = self.assembly.vocabulary
        self.graph = self.assembly.graph

    def build(self, probes: Collection[str]) -> Graph:
        # Any formula may use any copy, so all copies are named before the first is wired.
        variables = {}
        for name, spec in self.written.blocks.items():
            if spec.repetition:
                with located(name, spec.origin):
                    variables[name] = variables_of_copies(
                        spec, self.assembly.names, self.vocabulary
                    )
                    self._name_copies(name, len(variables[name]))
        for name in self.written:
            spec = self.written.spec(name)
            with located(name, spec.origin):
                if spec.repetition:
                    self._add_copies(name, spec, variables[name])
                else:
                    self._add(name, name, spec, {}, {})
        for name, signal in self.written.outputs.items():
            self._add_output(name, Ref.parse(signal))
        self.assembly.delay_lines.build()
        probed = {probe.partition(".")[0] for probe in probes}
        for name in self.assembly.copies:
            is_frame = self.assembly.side_by_side(name) is not None
            if is_frame and (name in probed or self.graph.is_used(name)):
                self._add_frame_of_copies(name)
        self.graph.check_signals(allow_formulas=False)
        return self.graph

    def _name_copies(self, name: str, count: int) -> None:
        """Call them ``name0``, ``name1`` and so on, or ``name[0]`` where such a name is taken."""
        copies = []
        for number in range(count):
            numbered, indexed = f"{name}{number}", f"{name}[{number}]"
            copy = self.assembly.free_name(numbered if self.assembly.is_free(numbered) else indexed)
            if self.assembly.is_free(indexed):
                self.assembly.give_name(indexed, Ref(copy), None)
            copies.append(copy)
        self.assembly.copies[name] = copies

    def _add_copies(self, name: str, spec: Spec, variables: list[dict[str, Any]]) -> None:
        assert spec.repetition
        copies = self.assembly.copies[name]
        for number in spec.repetition.changes:
            if number >= len(copies):
                raise FlowError(f"it has no copy {number}", f"It has {len(copies)}, from 0.")
        if isinstance(spec.repetition.chain, str) and spec.formula is None:
            raise FlowError(
                f"'chain' cannot be {brief(spec.repetition.chain)}",
                "Write chain: true, which feeds the first input. Only a formula names its signal.",
            )
        chained = None
        if spec.repetition.chain and spec.formula is not None:
            chained = self._chained_signal(name, spec)
        previous = None
        for number, copy in enumerate(copies):
            changed = spec.repetition.changes.get(number, {})
            own = replace(spec, params=dict(spec.params), repetition=None)
            own.change(changed)
            if number:
                own.at = None
            stand_ins = {name: Ref(copy)}
            if previous and chained:
                stand_ins[str(chained)] = previous
            self._add(name, copy, own, variables[number], stand_ins, previous)
            if spec.repetition.chain:
                previous = Ref(copy)
        if spec.repetition.chain:
            self.assembly.give_name(name, previous or self._input_of_chain(name, spec), spec.origin)

    def _chained_signal(self, name: str, spec: Spec) -> Ref:
        """Return the signal of a formula in whose place each copy takes the copy before it."""
        assert spec.formula is not None and spec.repetition
        formula = Formula(spec.formula, name, spec.origin)
        signals = self.vocabulary.signals_in(formula, spec.repetition.lists)
        others = [signal for signal in signals if signal != name]
        chosen = spec.repetition.chain
        if isinstance(chosen, str):
            if chosen not in others:
                problem = f"its formula has no input {brief(chosen)} to chain"
                raise FlowError(problem, suggest(chosen, others))
            return self._with_its_port(chosen, formula)
        varying = [signal for signal in others if not self.vocabulary.is_constant_block(signal)]
        if len(varying) > 1:
            raise FlowError(
                f"the chain could run through {' or '.join(map(brief, varying))}",
                f"Name the signal that each copy takes from the last, as in chain: {varying[0]}.",
            )
        if not others:
            fix = "Use a signal in it, or drop 'chain'."
            raise FlowError("its formula has no input to chain", fix)
        return self._with_its_port((varying or others)[0], formula)

    def _with_its_port(self, block: str, formula: Formula) -> Ref:
        """Return ``lms.e`` for a block lms of which a formula uses only that output."""
        port_of = {
            node.value: node.attr
            for node in ast.walk(formula.tree)
            if isinstance(node, ast.Attribute) and node.attr not in COMPLEX_PARTS
        }
        uses = (n for n in names_in(formula.tree) if self.vocabulary.spelled(n.id) == block)
        ports = {port_of.get(node) for node in uses}
        return Ref(block, ports.pop() if len(ports) == 1 else None)

    def _first_wire(self, name: str, spec: Spec) -> int:
        """Return the place, among a block's wires, of the one at its first input."""
        wires = self.written.wires(name)
        ports = [port for _, port in wires]
        inputs = spec.definition.inputs if spec.definition else ()
        if inputs and inputs[0] in ports:
            return ports.index(inputs[0])
        if None in ports:
            return ports.index(None)
        raise FlowError("it has no first input to chain", "Give it an 'in', or drop 'chain'.")

    def _input_of_chain(self, name: str, spec: Spec) -> Ref:
        """Return what enters a chain, which is also what leaves a chain of no copies."""
        if spec.formula is not None:
            return self._chained_signal(name, spec)
        ref = self.written.wires(name)[self._first_wire(name, spec)].source
        return self._signal(ref, name, name, spec, spec.origin, {}, {})._replace(sign=1)

    def _add(
        self,
        owner: str,
        name: str,
        spec: Spec,
        variables: dict[str, Any],
        stand_ins: dict[str, Ref],
        previous: Ref | None = None,
    ) -> None:
        """Add the block `owner`, or its copy `name`; in a chain, `previous` is the copy before."""
        if spec.formula is not None:
            formula = Formula(spec.formula, owner, spec.origin)
            Translator(self.assembly, formula, name, variables, stand_ins, True).define(spec)
            return
        chained = self._first_wire(owner, spec) if previous else None
        wires = []
        for place, (ref, port) in enumerate(self.written.wires(owner)):
            if previous and place == chained:
                signal = previous._replace(sign=self._sign(ref, owner, spec))
            else:
                signal = self._signal(ref, owner, name, spec, spec.origin, variables, stand_ins)
            wires.append(Wire(signal, port))
        own = replace(spec, params=dict(spec.params), variables=variables)
        self.graph.insert(name, own, wires)

    def _sign(self, ref: Ref, owner: str, user: Spec) -> int:
        """Return -1 if an adder subtracts an entry of its `in`, such as ``-x`` or ``-(a * x)``."""
        if not user.subtracts:
            return 1
        if self.vocabulary.is_plain_signal(ref, user):
            return ref.sign
        tree = Formula(str(ref), owner, user.origin).tree
        return -1 if isinstance(tree, ast.UnaryOp) and isinstance(tree.op, ast.USub) else 1

    def _signal(
        self,
        ref: Ref,
        owner: str,
        name: str,
        user: Spec | None,
        origin: str | None,
        variables: dict[str, Any],
        stand_ins: dict[str, Ref],
    ) -> Ref:
        """Return the signal for an entry of `in` or of `outputs`, which may be a formula."""
        if self.vocabulary.is_plain_signal(ref, user):
            if isinstance(variables.get(ref.block), str):  # which may name another signal
                problem = f"'{ref.block}' is both a signal and a variable of 'for'"
                raise FlowError(problem, "Rename one of them.")
            if ref.block in stand_ins:
                return ref._replace(block=stand_ins[ref.block].block)
            return ref
        formula = Formula(str(ref), owner, origin)
        translator = Translator(self.assembly, formula, name, variables, stand_ins, False)
        match formula.tree:
            case ast.UnaryOp(ast.USub(), negated) if user and user.subtracts:
                return translator.signal(negated)._replace(sign=-1)
        return translator.signal(formula.tree)

    def _add_output(self, name: str, ref: Ref) -> None:
        origin = self.written.output_origins[name]
        has_own_name = name in self.vocabulary.named_outputs
        if has_own_name and not self.vocabulary.is_plain_signal(ref, None):
            spec = Spec(FormulaBlock.type_name, FormulaBlock, {"formula": str(ref)}, origin=origin)
            self._add(name, name, spec, {}, {})
            ref = Ref(name)
        else:
            ref = self._signal(ref, name, name, None, origin, {}, {})
            if has_own_name and name not in self.graph:
                self.assembly.give_name(name, ref, origin)
        self.graph.set_output(name, ref, origin)

    def _add_frame_of_copies(self, name: str) -> None:
        copies = self.assembly.copies[name]
        origin = self.written.spec(name).origin
        if not copies:
            problem = f"{brief(name)} has no copies to make a frame of"
            raise FlowError(problem, "Give its 'for' at least one value.", name, origin)
        self.assembly.add_built_in(name, "stack", [Ref(copy) for copy in copies], origin)
