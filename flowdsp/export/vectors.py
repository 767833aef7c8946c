"""The test vectors of an export: test data go in, and the numbers at each port come out."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowdsp.engine.interface import Array
from flowdsp.fixed.stimulus import Stimulus
from flowdsp.ir import ops
from flowdsp.ir.formats import Format
from flowdsp.ir.types import Fixed, SignalType
from flowdsp.model.netlist import Netlist, Port


class Vectors(NamedTuple):
    """The numbers of each input and each output, in the order and the format of its port."""

    given: dict[str, Array]
    expected: dict[str, Array]


def simulated_vectors(netlist: Netlist, test: Stimulus, end: Fraction) -> Vectors:
    """Simulate a test up to a time. The inputs of `netlist` have the types of their ports."""

    def count(port: Port) -> int:
        return netlist.instances[port.block].timing.count(end)

    data = {
        name: _input_data(name, netlist.type_of(Port(name)), test, count(Port(name)))
        for name in netlist.inputs
    }
    result = test.run(
        test.netlist.graph, data, samples=math.ceil(end), raw=True, nonfinite="ignore"
    )
    return Vectors(
        {name: _interleaved(samples) for name, samples in data.items()},
        {name: _interleaved(result[name][: count(port)]) for name, port in netlist.outputs.items()},
    )


def _interleaved(samples: Array) -> Array:
    """Return the numbers of some samples in the order in which a port holds them."""
    if np.iscomplexobj(samples):
        samples = np.stack([samples.real, samples.imag], -1)
    return samples.ravel()


def _input_data(name: str, kind: SignalType, test: Stimulus, count: int) -> Array:
    """Return `count` samples of an input's first channel, in the format of its port."""
    samples = test.data[name]
    has_channels = samples.ndim > len(kind.shape) + 1
    if has_channels:
        samples = samples[..., 0]
    samples = samples[:count] * 1.0  # integers become real, and complex numbers stay complex
    samples = np.concatenate([samples, np.zeros((count - len(samples), *kind.shape))])
    number = kind.number
    if not isinstance(number, Fixed):
        return np.asarray(ops.quantize(samples, Format(number.bits, None)).numbers())
    # A fixed-point input feeds only `quantize` blocks, all of one format.
    instances = test.netlist.instances.values()
    quantizer = next(each for each in instances if Port(name) in each.sources)
    quantized = ops.quantize(samples, quantizer.block.format)
    parts = [part.data.astype(np.int64) for part in quantized.parts]
    return np.asarray(parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1])
