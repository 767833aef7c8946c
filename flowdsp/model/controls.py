"""A graph's `controls`: from the entries as they were written to the range of each slider."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model import expressions, params
from flowdsp.model.graph import Graph

CONTROL_KEYS = ("range", "scale", "step", "unit")
SCALES = ("linear", "log")
_FORM = "Write [low, high], or {range: [low, high], scale: log, unit: Hz}."


class Control(NamedTuple):
    """How a param is offered. Without a `step` it may take any value in the range."""

    low: float
    high: float
    scale: str = "linear"
    step: float | None = None
    unit: str = ""


def controls_of(graph: Graph, names: Mapping[str, Any]) -> dict[str, Control]:
    """Return the control of each param that has one, under the param's own name.

    Args:
        names: The graph's params and `fs`, which the ends of a range may use.
    """
    return {
        _own_name(graph, name): _control(name, _options(name, written), names)
        for name, written in graph.controls.items()
    }


def check_control(graph: Graph, name: str, written: Any) -> None:
    """Check an entry as far as that can be done before the params and the rate are known."""
    _own_name(graph, name)
    options = _options(name, written)
    texts = [each for each in (*options["range"], options.get("step")) if isinstance(each, str)]
    for text in texts:
        expressions.parse(text)
    if not texts:
        _control(name, options, {})


def _own_name(graph: Graph, name: str) -> str:
    own = graph.aliases.get(name, name)
    if own not in graph.params:
        raise FlowError(
            f"'controls' names the unknown param {brief(name)}", suggest(name, graph.params)
        )
    return own


def _options(name: str, written: Any) -> Mapping[str, Any]:
    """Return an entry in its long form."""
    options = written if isinstance(written, Mapping) else {"range": written}
    for key in options:
        if key not in CONTROL_KEYS:
            raise FlowError(
                f"the control of '{name}' has an unknown key {brief(key)}",
                suggest(key, CONTROL_KEYS),
            )
    ends = options.get("range")
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise FlowError(f"the control of '{name}' needs a range of two numbers", _FORM)
    params.read("scale", params.choice(*SCALES), options.get("scale", "linear"), {})
    return options


def _control(name: str, options: Mapping[str, Any], names: Mapping[str, Any]) -> Control:
    finite = params.between(-1e300, 1e300)
    low, high = (params.read("range", finite, end, names) for end in options["range"])
    if low >= high:
        raise FlowError(
            f"the control of '{name}' runs from {low:g} to {high:g}", "Give the lower end first."
        )
    scale = params.read("scale", params.choice(*SCALES), options.get("scale", "linear"), {})
    if scale == "log" and low <= 0:
        raise FlowError(
            f"the control of '{name}' has a log scale that starts at {low:g}",
            "Start it above 0, or leave the scale linear.",
        )
    step = params.read("step", params.optional(params.POSITIVE), options.get("step"), names)
    return Control(low, high, scale, step, str(options.get("unit") or ""))
