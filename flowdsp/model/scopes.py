"""The names that a graph's expressions can use: its params, checked, and its rate."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model import expressions, params
from flowdsp.model.expressions import Scope
from flowdsp.model.graph import Graph


def scope_of(graph: Graph, given: Mapping[str, Any], fs: float) -> Scope:
    """Return the params of a graph that runs at `fs`, after holding them to its `checks`."""
    values = dict(given)
    for name, rule in graph.checks.items():
        if name not in graph.params:
            raise FlowError(
                f"'checks' names the unknown param {brief(name)}", suggest(name, graph.params)
            )
        if isinstance(rule, list):
            words = all(isinstance(each, str) for each in rule)
            written = values.get(name, graph.params[name])
            found = written if words else Scope(graph.params, values, fs)[name]
            if words:
                values[name] = params.read(name, params.choice(*rule), found, {})
            elif not isinstance(found, int | float | str) or found not in rule:
                raise FlowError(f"'{name}' cannot be {brief(found)}", f"Choose from {rule}.")
    names = Scope(graph.params, values, fs)
    for name, rule in graph.checks.items():
        if not isinstance(rule, list) and not _holds(str(rule), names):
            raise FlowError(
                f"'{name}' cannot be {brief(expressions.plain(names[name]))}",
                f"Choose it so that {rule}.",
            )
    return names


def _holds(rule: str, names: Scope) -> bool:
    try:
        return expressions.evaluate(rule, names) is True
    except FlowError as error:
        if error.problem.startswith("cannot work out"):  # such as a word where a number belongs
            return False
        raise
