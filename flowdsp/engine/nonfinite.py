"""From a run whose outputs hold a NaN or an infinity to the error that says where it began."""

from __future__ import annotations

import numpy as np

from flowdsp.compiler.job import Counts
from flowdsp.engine.interface import Array, Engine
from flowdsp.errors import FlowError, located
from flowdsp.model.netlist import Instance


def check_alarms(instances: list[Instance], counts: Counts) -> None:
    """Let each block that guards a run, such as against divergence, raise its `FlowError`."""
    for instance in instances:
        with located(instance.name, instance.spec.origin):
            instance.block.alarm(counts.get(instance.name, {}))


def blame(engine: Engine, outputs: list[Array]) -> FlowError:
    """Return the error for a run whose outputs were not all finite."""
    netlist, parts = engine.job.netlist, iter(outputs)
    spoiled = []
    for port in engine.job.ports:
        arrays = [next(parts) for _ in range(netlist.type_of(port).parts)]
        if not all(np.isfinite(array).all() for array in arrays):
            spoiled.append(port)
    first = engine.culprits()
    suspects = [instance for instance in netlist.upstream(spoiled) if instance.name in first]
    culprit = min(suspects, key=lambda i: first[i.name] / i.timing.rate + i.timing.lag)
    sample = first[culprit.name]
    if culprit.is_input:
        fix = "Remove or fill in that sample of the data."
    elif culprit.block.in_loop:
        fix = "Its loop is probably unstable: lower the gain round it, or check its coefficients."
    elif culprit.spec.type in ("log", "log2", "log10"):
        fix = (
            "A logarithm needs an input above 0, so silence has none. Write max(x, 1e-12) for its "
            "input x, or use the block 'decibels', which has a floor."
        )
    else:
        fix = "Keep its input within its domain, and away from 0 if it divides."
    seconds = sample / netlist.rates.hertz(culprit.clock)
    return FlowError(
        f"the signal became NaN or infinite here, at sample {sample} ({seconds:.6g} s)",
        fix,
        culprit.name,
        culprit.spec.origin,
    )
