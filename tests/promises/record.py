"""Records what a release offers and computes, for the tests beside this file.

    PYTHONPATH=CHECKOUT:tests python -P -m promises.record tests/promises/COMMIT

CHECKOUT holds the release. The folder COMMIT must already have `offered.txt`, the list of what
it offers. This adds `interface.json`, `graphs/`, `results.json` and `signals.json`.
"""

import inspect
import json
import math
import sys
import warnings
from pathlib import Path

import numpy as np
from promises import interface, runs, signal_names

import flowdsp as fd
from flowdsp.files import library

#: The shares of a system's usual duration that are tried, until every output is lively.
SHARES = (1 / 8, 1)


def subjects(release):
    """Yield each function, class, method, command and block type in the release's list."""
    for line in interface.offered(release):
        if not line.startswith("fd."):
            yield " ".join(line.replace(":", "").split()[:2])
        elif "(" in line:
            yield line.partition("(")[0]
        else:
            owner, _, name = line.rpartition(".")
            member = inspect.unwrap(getattr(interface.find(owner), name, None))
            if inspect.isfunction(member) or inspect.ismethod(member):
                yield line


def noise_like(samples, share):
    """Describe noise with the shape and the range of an input's default signal.

    The noise has fractions even where the default has none. Whole pixels put transform
    coefficients exactly between two quantizer levels, where the last bit of an FFT decides.
    """
    values = runs.real_values(samples)
    return {
        "shape": [math.ceil(len(samples) * share), *samples.shape[1:]],
        "low": float(f"{values.min():.4g}"),
        "high": float(f"{values.max():.4g}"),
    }


def is_lively(samples):
    return len(np.unique(samples)) > 1


def record_run(graph):
    """Prefer short noise. A detector that noise leaves silent gets its own default signals."""
    usual = fd.simulate(graph, probe=list(graph.inputs))
    lively = [name for name in graph.outputs if is_lively(usual[name])]
    for share in SHARES if graph.inputs else ():
        inputs = {name: noise_like(usual[name], share) for name in graph.inputs}
        try:
            result = runs.run(graph, inputs)
        except (fd.FlowError, fd.FlowWarning):
            continue
        if all(map(len, result.values())) and all(is_lively(result[name]) for name in lively):
            break
    else:
        inputs = {}
        result = runs.run(graph, inputs)
    return {"inputs": inputs, "outputs": {name: runs.summary(result, name) for name in result}}


def write_table(path, table):
    """Write JSON with one entry a line, so that a name can be found with grep."""
    lines = [f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in table.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def record(release):
    described = {subject: interface.describe(subject) for subject in subjects(release)}
    write_table(release / "interface.json", described)

    (release / "graphs").mkdir(exist_ok=True)
    results = {}
    for name in library.paths():
        if library.subject(name) != "blocks":
            path = release / "graphs" / f"{name}.yaml"
            fd.save(fd.load(name), path)
            results[name] = record_run(fd.load(path))
    write_table(release / "results.json", results)
    record_signals(release)


def record_signals(release):
    shapes = {name: signal_names.by_shape(name) for name in library.paths()}
    write_table(release / "signals.json", shapes)


if __name__ == "__main__":
    warnings.simplefilter("error", fd.FlowWarning)
    print(f"Recording the flowdsp in {Path(fd.__file__).parent}")
    record(Path(sys.argv[1]))
