"""Fixed-point systems that are exported as Verilog, by name."""

import functools
import warnings

from random_graphs import random_graph
from scipy import signal

import flowdsp as fd
from flowdsp.structures.filters import STRUCTURES

MULTIPLIERS = ("parallel", "csd", "shared")


def quantized(graph, bits=16):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return fd.quantize(graph, bits=bits, samples=1024)


def one_block(kind, inputs="x", **parameters):
    graph = fd.Graph(kind, fs=48000)
    graph.output("y", graph.add(kind, *map(graph.input, inputs), name=kind, **parameters))
    return graph


def fir(taps, structure="transversal"):
    return quantized(fd.realize((signal.firwin(taps, 0.23), [1]), structure, fs=48000))


def in_structure(structure):
    if structure in ("transversal", "linear_phase"):
        return fir(13, structure)
    return quantized(fd.realize(signal.ellip(4, 1, 40, 0.3), structure, fs=48000))


def resampler(up, down, structure):
    taps = signal.firwin(10 * max(up, down) + 1, 0.9 / max(up, down))
    return quantized(one_block("resample", up=up, down=down, taps=taps, structure=structure))


def seeded(seed):
    """Return a random graph and a way to multiply. Every 12 seeds have each mix of the two."""
    graph = random_graph(seed, fixed=True, rates=seed % 2 == 1, frames=seed % 4 > 1)
    return graph, MULTIPLIERS[seed % 3]


SYSTEMS = {
    **{name: functools.partial(in_structure, name) for name in STRUCTURES},
    **{
        f"{structure}_{up}_{down}": functools.partial(resampler, up, down, structure)
        for structure in ("direct", "polyphase", "commutator", "table")
        for up, down in ((3, 2), (1, 4), (2, 1))
    },
    "cic_decimator": lambda: one_block("cic", down=8, input_format="Q15"),
    "cic_interpolator": lambda: quantized(one_block("cic", up=5, input_format="Q15")),
    "sigma_delta": lambda: quantized(one_block("sigma_delta", order=2)),
    "lms": lambda: quantized(one_block("lms", "xd", taps=8, mu=0.05)),
    "sine": lambda: quantized(one_block("sine", "", frequency=1000)),
    "nco": lambda: quantized(one_block("nco", center=1000)),
    "pipelined": lambda: fd.pipeline(fir(12), 3),
    "g711_encode": lambda: fd.load("g711_encode"),
    "g711_decode": lambda: fd.load("g711_decode"),
}
