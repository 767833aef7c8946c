"""Tracing: a block's equation is run on symbols, and what it computes comes out as IR nodes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import INDEX, SignalType
from flowdsp.ir.values import Value
from flowdsp.model.netlist import Instance, Outcome


class Trace(NamedTuple):
    """One sample of a block: the symbols that went into its equation, and what came out.

    An input with a span has its samples on the first axis, oldest first.
    """

    inputs: list[Value]
    state: dict[str, Value]
    outcome: Outcome


def symbol(kind: SignalType, span: int = 0) -> Value:
    """Return an unknown sample of a type or, with a `span`, that many samples as one frame."""
    shape = (span, *kind.shape) if span else kind.shape
    return Value(*(Node(Op.SYMBOL, (), kind.number, shape) for _ in range(kind.parts)))


def sample_number() -> Value:
    """Return the symbol that an equation gets for ``now.n``."""
    return Value(Node(Op.INDEX, (), INDEX))


def trace(
    instance: Instance, given: Mapping[int, Value] | None = None, *, formatted: bool = True
) -> Trace:
    """Run an instance's equation on symbols of its types.

    Args:
        given: Values to use in place of symbols, by the place of their input.
        formatted: Without it, the outputs are as the equation gives them, before any rounding
            to the block's format.
    """
    inputs: list[Value] = []
    newest_first: list[Value] = []
    for place, (kind, tap) in enumerate(zip(instance.input_types, instance.taps, strict=True)):
        x = given[place] if given and place in given else symbol(kind, tap.span)
        inputs.append(x)
        newest_first.append(x[::-1] if tap.span else x)
    state = {name: symbol(start.type) for name, start in instance.start.items()}
    outcome = instance.evaluate(sample_number, state, newest_first, formatted=formatted)
    return Trace(inputs, state, outcome)
