"""Tracing: running a block's equation on symbols, which gives its IR nodes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from flowdsp.ir.nodes import Node
from flowdsp.ir.types import INDEX, SignalType
from flowdsp.ir.values import Value
from flowdsp.model.netlist import Instance, Outcome


class Trace(NamedTuple):
    """One sample of a block in symbols. Its leaves have the op "symbol" until they are lowered."""

    inputs: list[Value]
    state: dict[str, Value]
    outcome: Outcome


def symbol(kind: SignalType, span: int = 0) -> Value:
    shape = (span, *kind.shape) if span else kind.shape
    return Value(*(Node("symbol", (), kind.number, shape) for _ in range(1 + kind.complex)))


def trace(instance: Instance, given: Mapping[int, Value] | None = None) -> Trace:
    """Run an instance's equation on symbols of its types, or for some inputs on `given` values."""
    pairs = enumerate(zip(instance.input_types, instance.taps, strict=True))
    inputs = [given[k] if given and k in given else symbol(kind, t.span) for k, (kind, t) in pairs]
    seen = [x[::-1] if tap.span else x for x, tap in zip(inputs, instance.taps, strict=True)]
    state = {name: symbol(start.type) for name, start in instance.start.items()}
    outcome = instance.evaluate(lambda: Value(Node("index", (), INDEX)), state, seen)
    return Trace(inputs, state, outcome)
