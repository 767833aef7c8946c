"""Runs a graph on seeded inputs, and reduces each output to a few numbers that can be stored."""

import numpy as np

import flowdsp as fd

#: How many values of each output are kept as they are.
KEPT_VALUES = 12


def uniform(seed, shape):
    """Return numbers from 0 to 1. NumPy has frozen the sequence of `RandomState`."""
    return np.random.RandomState(seed).random_sample(shape)


def noise(seed, shape, low, high):
    return low + (high - low) * uniform(seed, shape)


def run(graph, inputs):
    """Run on the noise that `inputs` describes. With none, the graph's own sources drive it."""
    signals = {name: noise(seed, **inputs[name]) for seed, name in enumerate(inputs)}
    return fd.simulate(graph, signals or None)


def real_values(samples):
    values = np.asarray(samples).ravel()
    if np.iscomplexobj(values):
        values = np.column_stack([values.real, values.imag]).ravel()
    return values.astype(float)


def summary(result, name):
    """Describe an output. Every value counts in `checksum`, each with a weight of its own."""
    values = real_values(result[name])
    places = np.sort(uniform(0, KEPT_VALUES) * len(values)).astype(int)
    weights = (1 + uniform(1, len(values))) * np.sign(uniform(2, len(values)) - 0.5)
    return {
        "shape": list(result[name].shape),
        "dtype": result[name].dtype.name,
        "fs": result.fs[name],
        "peak": float(np.max(abs(values))),
        "values": values[places].tolist(),
        "checksum": float(np.sum(weights * values) / np.sqrt(len(values))),
    }
