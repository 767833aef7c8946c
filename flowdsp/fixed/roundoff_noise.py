"""From a linear fixed-point netlist to the round-off noise that is predicted in each signal."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flowdsp.analysis.linear.norms import Norms, norms_from
from flowdsp.analysis.linear.system import LinearSystem
from flowdsp.engine.interface import Array
from flowdsp.fixed.block_roles import is_table
from flowdsp.ir.types import Fixed
from flowdsp.long_signals import pieces
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.tracing import trace

_UNREACHED = Norms(0.0, 0.0, 0.0)
#: Input data that has this many bits below its word's last counts as having infinitely many.
_MANY_BITS = 8
#: An error's mean is left out where it cannot reach this part of the RMS of its noise.
_NEGLIGIBLE_MEAN = 0.01


class RoundingError(NamedTuple):
    """The statistics of one rounding; `worst` is its greatest magnitude."""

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
    q = 2.0**-frac
    old_step = 2.0**-dropped  # as a part of q
    variance = q * q / 12 * (1 - old_step**2)
    truncation_bias = q / 2 * (1 - old_step)
    tie_bias = q / 2 * old_step
    if rounding == "floor":
        return RoundingError(-truncation_bias, variance, q)
    if rounding == "toward_zero":
        return RoundingError(0, variance + truncation_bias**2, q)
    if rounding == "half_up":
        return RoundingError(tie_bias, variance, q / 2)
    return RoundingError(0, variance + tie_bias**2, q / 2)


def _input_error(samples: Array, rounding: str, frac: int) -> RoundingError:
    """Return the error of quantizing an input. Its worst case is that of any data, not of this."""

    def fits(more_bits: int) -> bool:
        steps = (np.ldexp(piece * 1.0, frac + more_bits) for piece in pieces(samples))
        return all(np.array_equal(each, np.floor(each)) for each in steps)

    dropped = next(filter(fits, range(_MANY_BITS)), math.inf)
    worst = rounding_error(rounding, frac, math.inf).worst
    return rounding_error(rounding, frac, dropped)._replace(worst=worst)


def _result_error(instance: Instance, rounding: str, frac: int) -> RoundingError:
    """Return the error of rounding what a block's equation gives."""
    exact = trace(instance, formatted=False).outcome.outputs[0].re.type
    dropped = exact.frac - frac if isinstance(exact, Fixed) else math.inf
    return rounding_error(rounding, frac, dropped)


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
            if form is None or form.frac is None or is_table(instance):
                continue
            if instance.spec.type == "quantize" and instance.sources[0].block in data:
                error = _input_error(data[instance.sources[0].block], form.rounding, form.frac)
            else:
                error = _result_error(instance, form.rounding, form.frac)
            self.errors[Port(name)] = error
            self.paths[Port(name)] = norms_from(netlist, Port(name))

    def worst(self, port: Port) -> float:
        """Return the most that all the roundings together can add to a signal."""
        return sum(
            error.worst * self.paths[source].get(port, _UNREACHED).l1
            for source, error in self.errors.items()
            if error.worst
        )

    def power(self, port: Port) -> float:
        """Return the mean square of the round-off noise in a signal."""
        variance, mean = 0.0, 0.0
        target = self.netlist.instances[port.block].signal(port.output)
        for source, error in self.errors.items():
            norms = self.paths[source].get(port, _UNREACHED)
            variance += error.variance * norms.l2**2
            if abs(error.mean) * norms.l1 > _NEGLIGIBLE_MEAN * math.sqrt(error.variance) * norms.l2:
                path = LinearSystem(self.netlist, source.block, target, inject=True)
                mean += error.mean * path.frequency_response(0).real.item()
        return variance + mean**2
