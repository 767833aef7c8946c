"""What the tests of the coders share."""

import numpy as np

import flowdsp as fd
from flowdsp.analysis import measures
from flowdsp.model.elaborate import elaborate

_t = 2 * np.pi * np.arange(8000) / 8000
#: One second of three tones at 8 kHz, with a peak just below 1.
TONES = (
    0.5 * np.sin(310 * _t)
    + 0.3 * np.sin(730 * _t + np.radians(40))
    + 0.2 * np.sin(1270 * _t + np.radians(100))
)


def run(name, x=None, *, probe=(), flush=False, samples=None, fs=None, **params):
    return fd.simulate(fd.load(name, **params), x, samples, fs=fs, probe=probe, flush=flush)


def through(kind, x, shape=None, flush=False, **params):
    """Run a single block, and return its first output."""
    g = fd.Graph()
    g.output("y", g.add(kind, g.input(shape=shape), **params))
    return fd.simulate(g, x, flush=flush)["y"]


def snr(x, y, delay=0):
    count = min(len(x), len(y) - delay)
    error = y[delay : delay + count] - x[:count]
    return 10 * np.log10(np.sum(x[:count] ** 2) / np.sum(error**2))


def reported(name, x=None, *, fs=None, **params):
    """Run a library system, and return its measures."""
    g = fd.load(name, **params)
    probes = {s for text in g.measures.values() for s in measures.signals_in(text, g.params)}
    out = fd.simulate(g, x, fs=fs, probe=probes)
    names = elaborate(g, fs).groups[""].params
    return {key: measures.evaluate(text, out, params=names) for key, text in g.measures.items()}


def rounded(x):
    return np.sign(x) * np.floor(abs(x) + 0.5)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)
