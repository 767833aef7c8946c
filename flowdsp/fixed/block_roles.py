"""The part that a block plays in fixed-point arithmetic: from an instance to a yes or a no.

The tables name built-in types only. `user_equations` first rewrites users' blocks in those.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from flowdsp.engine.interface import Array
from flowdsp.ir.nodes import Node, walk
from flowdsp.ir.types import Fixed, Float
from flowdsp.model.netlist import Instance, Outcome
from flowdsp.model.tracing import trace
from flowdsp.primitives.oscillators import PhaseAccumulator

#: The parameters that are compared with a signal, or stand in for it.
LEVEL_PARAMETERS = {
    "clip": ("low", "high"),
    "compare": ("threshold",),
    "delay": ("initial",),
    "tapped_delay": ("initial",),
}
#: The blocks that hold coefficients, each with the attribute that gives them.
_COEFFICIENT_ATTRIBUTE = {"gain": "coefficient", "constant": "value", "sequence": "values"}
_Q15 = Fixed.word(16, 15)


def is_gain(instance: Instance) -> bool:
    return instance.spec.type == "gain"


def is_floating_gain(instance: Instance) -> bool:
    """Return whether a block is a gain whose coefficient has no fixed-point format yet."""
    value_format = getattr(instance.block, "value_format", None)
    return is_gain(instance) and (value_format is None or value_format.frac is None)


def is_table(instance: Instance) -> bool:
    """Return whether a block is a source that only gives out stored numbers."""
    return instance.spec.type in _COEFFICIENT_ATTRIBUTE and not instance.sources


def oscillator_peak(instance: Instance) -> float | None:
    """Return the peak of a sampled oscillator's wave, or None for any other block."""
    if isinstance(instance.block, PhaseAccumulator) and not instance.clock.analog:
        return instance.block.peak
    return None


def is_floating_oscillator(instance: Instance) -> bool:
    """Return whether a block is a sampled oscillator that does not yet compute in integers."""
    block = instance.block
    return isinstance(block, PhaseAccumulator) and not instance.clock.analog and not block.word


def coefficients_of(instance: Instance) -> Array:
    """Return the numbers that a gain or a table holds."""
    return np.asarray(getattr(instance.block, _COEFFICIENT_ATTRIBUTE[instance.spec.type]))


def multiplies_or_adds(instance: Instance) -> bool:
    """Return whether a multiply-accumulate unit would do a block's work."""
    return instance.spec.type in ("gain", "multiply", "add", "dot", "sum")


def takes_accumulator(instance: Instance) -> bool:
    """Return whether a block can take an unrounded input: it adds it, or rounds it itself."""
    return instance.spec.type in ("add", "sum", "quantize")


def only_moves_samples(instance: Instance) -> bool:
    """Return whether a block passes its one input on in the same format, as a delay does.

    Its equation is traced on a Q15 input, to see whether every output is Q15 too.
    """
    if len(instance.sources) != 1 or instance.start or instance.block.clock.analog:
        return False
    if is_gain(instance) or instance.block.format:
        return False
    outputs = trace(on_q15(instance)).outcome.outputs
    return all(y.re.type == _Q15 for y in outputs)


def on_q15(instance: Instance) -> Instance:
    """Return a copy of an instance whose inputs are all Q15."""
    input_types = [kind._replace(number=_Q15) for kind in instance.input_types]
    return replace(instance, input_types=input_types, floats=False)


def nodes_of(outcome: Outcome) -> list[Node]:
    """Return all that an equation computes for its outputs, state and counts, operands first."""
    counted = [amount for _, amount in outcome.counts]
    results = [*outcome.outputs, *outcome.state.values(), *counted]
    return walk(part for result in results for part in result.parts)


def outputs_use_floating_point(instance: Instance) -> bool:
    """Return whether any step on the way to a block's outputs is in floating point."""
    nodes = walk(part for y in trace(instance).outcome.outputs for part in y.parts)
    return any(isinstance(node.type, Float) for node in nodes)


def uses_floating_point(instance: Instance) -> bool:
    """Return whether any step of a block's equation is in floating point."""
    return any(isinstance(node.type, Float) for node in nodes_of(trace(instance).outcome))
