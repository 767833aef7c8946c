"""What a call in a formula stands for: a block type, or a function that params know too."""

from __future__ import annotations

import ast
from typing import TYPE_CHECKING, Any

from flowdsp.errors import brief
from flowdsp.model import registry
from flowdsp.model.blocks import Block, Definition
from flowdsp.model.formulas import operators
from flowdsp.model.formulas.assembly import Draft
from flowdsp.model.graph import Graph
from flowdsp.model.params import REQUIRED, taught_names
from flowdsp.model.wires import Ref, Wire

if TYPE_CHECKING:
    from flowdsp.model.formulas.translation import Translator

#: Functions whose block has another name, with that block's parameters.
_RENAMED: dict[str, tuple[str, dict[str, Any]]] = {
    "ln": ("log", {}),
    "conj": ("conjugate", {}),
    "db": ("decibels", {}),
    "concat": ("join", {}),
    "int": ("round", {"rounding": "toward_zero"}),
    "radians": ("gain", {"value": "3.141592653589793 / 180"}),
    "degrees": ("gain", {"value": "180 / 3.141592653589793"}),
}
#: Given one frame, these reduce it, as they do a list.
_REDUCTIONS = {"min": "smallest", "max": "largest"}


def call(translator: Translator, node: ast.Call) -> Ref | Draft:
    assert isinstance(node.func, ast.Name)
    name = node.func.id
    if any(isinstance(each, ast.Starred) for each in node.args):
        raise translator.not_allowed(node)
    definition = translator.vocabulary.graph.called_types.get(name)
    if definition is None or definition is registry.BUILT_IN.get(name):
        special = None if node.keywords else _as_in_params(translator, node, name)
        if special is not None:
            return special
    settings: dict[str, Any] = {}
    if definition is None and name in _RENAMED:
        name, settings = _RENAMED[name]
        definition = registry.BUILT_IN[name]
    if definition is None:
        raise translator.formula.error(
            node, f"{name}() takes numbers and params, not a signal", "Use another function."
        )
    draft = _block(translator, node, name, definition)
    draft.params = settings | draft.params
    adds_up = definition in (registry.BUILT_IN["sum"], registry.BUILT_IN["mean"])
    if adds_up and not draft.params.keys() & {"summation", "order"}:
        draft.params["summation"] = "chain"  # first to last, as the sum of a list is
    return draft


def _as_in_params(translator: Translator, node: ast.Call, name: str) -> Ref | Draft | None:
    """Return what a call means, where its arguments are not simply the inputs of a block."""
    match name, node.args:
        case "sum", [frame] if (copies := translator.copies_named(frame)) is not None:
            if not copies:
                return Draft("constant", node, [], {"value": 0})
            return copies[0] if len(copies) == 1 else Draft("add", node, list(map(Wire, copies)))
        case "min" | "max", [frame]:
            return Draft(_REDUCTIONS[name], node, translator.wires(frame))
        case "min" | "max", operands:
            return Draft(name, node, [Wire(translator.operand(each)) for each in operands])
        case "pow" | "power", [base, exponent]:
            return operators.power(translator, node, base, exponent)
        case "clip", [x, low, high]:
            if translator.is_constant(low) and translator.is_constant(high):
                limits = map(translator.formula.as_parameter, (low, high))
                settings = dict(zip(("low", "high"), limits, strict=True))
                return Draft("clip", node, translator.wires(x), settings)
            raised = translator.add(Draft("max", node, translator.wires(x, low)))
            return Draft("min", node, [Wire(raised), *translator.wires(high)])
        case "log", [x, base]:
            logs = [translator.add(Draft("log", node, translator.wires(a))) for a in (x, base)]
            return Draft("divide", node, list(map(Wire, logs)))
    return None


def _block(
    translator: Translator, node: ast.Call, name: str, definition: type[Definition] | Graph
) -> Draft:
    """Take inputs by position or by their ports' names, and parameters by keyword."""
    formula = translator.formula
    if isinstance(definition, Graph):
        parameters = {*definition.params, *definition.aliases}
    else:
        name = definition.type_name
        parameters = {*definition.parameters, *definition.parameter_aliases}
    _refuse_parameters_by_position(translator, node, name, definition)
    draft = Draft(name, node, definition=definition)
    # The block may be a delay, or hold one. If not, the check of the loops will say so.
    with translator.behind_a_delay():
        draft.wires = translator.wires(*node.args)
        for keyword in node.keywords:
            key, argument = keyword.arg, keyword.value
            if key is None:
                raise translator.not_allowed(node)
            is_constant = translator.is_constant(argument)
            if key in parameters and is_constant:
                draft.params[key] = formula.as_parameter(argument)
            elif key in definition.inputs or not (is_constant or key in parameters):
                draft.wires.append(Wire(translator.signal(argument), key))
            elif not is_constant:
                raise formula.error(
                    argument,
                    f"the parameter {brief(key)} cannot change with time",
                    "Give it a number or a param; a word goes in quotes.",
                )
            elif key == "format":
                draft.format = formula.text_of(argument)
            elif key == "label":
                draft.label = str(translator.value(argument))
            else:
                draft.params[key] = formula.as_parameter(argument)  # its block will refuse it
    return draft


def _has_known_inputs(definition: type[Definition]) -> bool:
    return issubclass(definition, Block) and not definition.repeats


def _lacks_a_parameter(node: ast.Call, definition: type[Definition]) -> bool:
    given = {keyword.arg for keyword in node.keywords}
    return any(
        param.default is REQUIRED and given.isdisjoint((name, param.alias))
        for name, param in definition.parameters.items()
    )


def _refuse_parameters_by_position(
    translator: Translator, node: ast.Call, name: str, definition: type[Definition] | Graph
) -> None:
    """Explain a call such as ``delay(x, 2)``, whose number is one input too many."""
    if isinstance(definition, Graph):
        keywords = list(taught_names(definition.params, definition.aliases).values())
    elif _has_known_inputs(definition) or _lacks_a_parameter(node, definition):
        # The parameters that it must have come first, and then those of its own class.
        ranked = sorted(
            definition.parameters.items(),
            key=lambda item: (item[1].default is not REQUIRED, item[0] not in vars(definition)),
        )
        keywords = [param.taught_name for _, param in ranked]
    else:
        return  # Its inputs are known only when its parameters are.
    for argument in node.args[len(definition.inputs) :]:
        if keywords and translator.is_constant(argument):
            raise translator.formula.error(
                argument,
                f"{name}() takes its parameters by keyword",
                f"Write the name before the value. It has: {', '.join(keywords)}.",
            )
