"""How the rounding errors of a linear fixed-point graph spread through it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flowdsp.analysis.linear.norms import Norms, norms_from
from flowdsp.analysis.linear.system import LinearSystem
from flowdsp.engine.interface import Array
from flowdsp.fixed.word_placement import TABLES
from flowdsp.ir.types import Fixed
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.tracing import trace

_UNREACHED = Norms(0.0, 0.0, 0.0)


class RoundingError(NamedTuple):
    mean: float
    variance: float
    worst: float


def rounding_error(rounding: str, frac: int, dropped: float) -> RoundingError:
    """Return the error of dropping some bits, or infinitely many, that are evenly distributed.

    With q the step that remains, the variance is about q^2 / 12. Cutting toward zero errs against
    the signal's sign, which is counted as white noise of q^2 / 3.
    """
    if dropped <= 0:
        return RoundingError(0, 0, 0)
    q, fine = 2.0**-frac, 2.0**-dropped
    spread, sag = q * q / 12 * (1 - fine**2), q / 2 * (1 - fine)
    if rounding == "floor":
        return RoundingError(-sag, spread, q)
    if rounding == "toward_zero":
        return RoundingError(0, spread + sag**2, q)
    tie = q / 2 * fine
    if rounding == "half_up":
        return RoundingError(tie, spread, q / 2)
    return RoundingError(0, spread + tie**2, q / 2)


def _dropped_bits(instance: Instance, frac: int, data: Array | None) -> float:
    if data is not None:
        scaled = np.ldexp(data * 1.0, frac)
        return next((k for k in range(8) if not (scaled * 2**k % 1).any()), math.inf)
    exact = trace(instance, formatted=False).outcome.outputs[0].re.type
    return exact.frac - frac if isinstance(exact, Fixed) else math.inf


class NoiseModel:
    """Each rounding as a white source that is independent of the others and of the signal.

    Args:
        data: The inputs' samples, which may already fit their words.
    """

    def __init__(self, netlist: Netlist, data: dict[str, Array]) -> None:
        self.netlist = netlist
        self.errors: dict[Port, RoundingError] = {}
        self.paths: dict[Port, dict[Port, Norms]] = {}
        for name, instance in netlist.instances.items():
            form = instance.block.format
            if (
                form
                and form.frac is not None
                and (instance.sources or instance.spec.type not in TABLES)
            ):
                entering = instance.spec.type == "quantize" and instance.sources[0].block in data
                given = data[instance.sources[0].block] if entering else None
                dropped = _dropped_bits(instance, form.frac, given)
                self.errors[Port(name)] = rounding_error(form.rounding, form.frac, dropped)
                self.paths[Port(name)] = norms_from(netlist, Port(name))
                if entering:
                    worst = rounding_error(form.rounding, form.frac, math.inf).worst
                    self.errors[Port(name)] = self.errors[Port(name)]._replace(worst=worst)

    def worst(self, port: Port) -> float:
        """Return the most that all the roundings together can add to a signal."""
        reached = ((e, self.paths[s].get(port, _UNREACHED)) for s, e in self.errors.items())
        return sum(error.worst * norms.l1 for error, norms in reached if error.worst)

    def power(self, port: Port) -> float:
        """Return the mean square of the round-off noise in a signal."""
        variance, mean = 0.0, 0.0
        target = self.netlist.instances[port.block].signal(port.output)
        for source, error in self.errors.items():
            norms = self.paths[source].get(port, _UNREACHED)
            variance += error.variance * norms.l2**2
            if abs(error.mean) * norms.l1 > 0.01 * math.sqrt(error.variance) * norms.l2:
                path = LinearSystem(self.netlist, source.block, target, inject=True)
                mean += error.mean * path.frequency_response(0).real.item()
        return variance + mean**2
