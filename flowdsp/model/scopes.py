"""The names that a graph's expressions can use: its params, checked, and its rate."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping
from typing import Any

from flowdsp.errors import FlowError, brief, suggest, warn
from flowdsp.ir.types import Shape
from flowdsp.model import expressions, params
from flowdsp.model.expressions import Scope
from flowdsp.model.file_calls import numbers_in_file
from flowdsp.model.graph import Graph


def unchecked_scope(graph: Graph, given: Mapping[str, Any], fs: float) -> Scope:
    """Return the params of a graph. An alias is one more param, whose value is the other's name."""
    read_file = functools.partial(numbers_in_file, graph.folder)
    return Scope(graph.params | graph.aliases, given, fs, read_file)


def scope_of(graph: Graph, given: Mapping[str, Any], fs: float) -> Scope:
    """Return the params of a graph that runs at `fs`, after holding them to its `checks`."""
    values = dict(given)
    for name, rule in graph.checks.items():
        if name not in graph.params:
            raise FlowError(
                f"'checks' names the unknown param {brief(name)}", suggest(name, graph.params)
            )
        if not isinstance(rule, list):
            continue
        if all(isinstance(allowed, str) for allowed in rule):
            written = values.get(name, graph.params[name])
            values[name] = params.read(name, params.choice(*rule), written, {})
        else:
            found = unchecked_scope(graph, values, fs)[name]
            if not isinstance(found, int | float | str) or found not in rule:
                raise FlowError(f"'{name}' cannot be {brief(found)}", f"Choose from {rule}.")
    names = unchecked_scope(graph, values, fs)
    for name, rule in graph.checks.items():
        if isinstance(rule, Mapping):
            _warn_if_due(name, rule, names)
        elif not isinstance(rule, list) and not _holds(str(rule), names):
            fix = f"Choose it so that {rule}."
            for alias, own in graph.aliases.items():
                if re.search(rf"\b{re.escape(own)}\b", f"{name} {rule}"):
                    fix += f" Here '{own}' is the parameter '{alias}'."
            raise FlowError(f"'{name}' cannot be {brief(expressions.plain(names[name]))}", fix)
    return names


def _warn_if_due(name: str, rule: Mapping[str, Any], names: Scope) -> None:
    if set(rule) != {"if", "warn"}:
        raise FlowError(
            f"the check of '{name}' cannot be {brief(rule)}",
            "Write a warning as {if: CONDITION, warn: TEXT}.",
        )
    if _holds(str(rule["if"]), names):
        warn(f"'{name}' is {brief(expressions.plain(names[name]))}: {rule['warn']}")


def declared_shape(graph: Graph, name: str) -> list[Any]:
    """Return the sizes written for an input's frames; a text that is a param is set by the data."""
    written = graph.spec(name).params.get("shape", [])
    return written if isinstance(written, list) else [written]


def declared_complex(graph: Graph, name: str) -> bool:
    """Return whether an input is complex whatever its data is."""
    return bool(graph.spec(name).params.get("complex"))


def size_params(graph: Graph) -> set[str]:
    """Return the params that the shapes of the inputs set."""
    written = (size for name in graph.inputs for size in declared_shape(graph, name))
    return {size for size in written if isinstance(size, str) and size in graph.params}


def sizes_from(graph: Graph, shapes: Mapping[str, Shape]) -> dict[str, int]:
    """Return the values that inputs of these shapes give to params."""
    free = size_params(graph)
    sizes = {}
    for name, shape in shapes.items():
        declared = declared_shape(graph, name)
        if len(declared) == len(shape):
            for written, size in zip(declared, shape, strict=True):
                if isinstance(written, str) and written in free:
                    sizes[written] = size
    return sizes


def _holds(rule: str, names: Scope) -> bool:
    try:
        return expressions.evaluate(rule, names) is True
    except expressions.BadValue:  # such as a word where a number belongs
        return False
