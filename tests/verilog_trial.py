"""Check exported Verilog at length: random graphs, every structure, and the ITU's vectors.

Each module must give the simulation's bits under Icarus with stalls, pass Verilator's lint, and
go through Yosys without a latch. `tests/export/test_verilog.py` is the quick counterpart.
"""

import itertools
import os
import tempfile
from pathlib import Path

import numpy as np
from conftest import DEFAULT_DATA
from verilog_modules import check_benches, check_lint, check_synthesis, exported
from verilog_systems import SYSTEMS, seeded

import flowdsp as fd

RANDOM_GRAPHS = 200
#: So many of them get all three runs of their bench. To save time, the others get only the last.
WITH_RESETS = 24
#: This outlasts the longest delay of a random graph at the input's rate.
SAMPLES = 100
G726_VECTORS = [
    ("g726_encode", "nrm.m", "rn32fm.i"),
    ("g726_encode", "ovr.m", "rv32fm.i"),
    ("g726_decode", "rn32fm.i", "rn32fm.o"),
    ("g726_decode", "rv32fm.i", "rv32fm.o"),
    ("g726_decode", "i32", "ri32fm.o"),
]


def check(folder, what, exports, *options):
    for paths in exports:
        check_benches(folder, [paths], *options)
    check_lint(folder, exports)
    for first in range(0, len(exports), 10):  # Yosys slows down with many modules
        check_synthesis(folder, exports[first : first + 10])
    print(f"{what}: {len(exports)} modules match, are free of lint, and have no latch", flush=True)


def random_modules(folder):
    """Yield a module for each seed, passing over the few whose outputs are too wide for a port."""
    for seed in itertools.count():
        graph, multipliers = seeded(seed)
        try:
            yield exported(graph, folder, graph.name, samples=SAMPLES, multipliers=multipliers)
        except fd.FlowError as error:
            assert "a port at most 64" in error.problem, f"seed {seed}: {error}"


def system_modules(folder):
    for name, make in SYSTEMS.items():
        graph = make()
        for multipliers in ("parallel", "shared"):
            title = f"{name}_{multipliers}"
            yield exported(graph, folder, title, samples=SAMPLES, multipliers=multipliers)


def g726_modules(folder, data):
    """Yield the coders with benches that expect just what the ITU's vectors hold."""
    for number, (name, *files) in enumerate(G726_VECTORS):
        given, expected = (np.fromfile(data / file, "<i2") for file in files)
        graph = fd.load(name)
        assert np.array_equal(fd.simulate(graph, given)["y"], expected)
        yield exported(graph, folder, f"{name}{number}", given, len(given))


def main(folder):
    modules = list(itertools.islice(random_modules(folder), RANDOM_GRAPHS))
    check(folder, "Random graphs, with resets", modules[:WITH_RESETS])
    check(folder, "More random graphs", modules[WITH_RESETS:], "+once")
    check(folder, "Systems", list(system_modules(folder)))
    data = Path(os.environ.get("FLOWDSP_TEST_DATA") or DEFAULT_DATA, "itu", "g726")
    if data.is_dir():
        check(folder, "G.726 on the ITU's vectors", list(g726_modules(folder, data)), "+once")
    else:
        coders = [exported(fd.load(name), folder, name) for name in ("g726_encode", "g726_decode")]
        check(folder, "G.726 on noise, as the ITU's vectors are absent", coders)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
