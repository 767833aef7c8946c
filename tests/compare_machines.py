"""Checks that another machine computes the very bits that this one does.

    python tests/compare_machines.py record FILE    # here
    python tests/compare_machines.py check FILE     # there

The graphs travel flattened, with their coefficients worked out, because designers call LAPACK and
NumPy's functions, whose last bits differ between machines.
"""

import pickle
import platform
import sys
from pathlib import Path

import numpy as np
from random_graphs import random_graph, same_bits

import flowdsp as fd

SYSTEMS = (
    "allpass_reverberator audio_equalizer convert_rate echo fir_crossover g711_coder g726_coder "
    "iir_crossover line_enhancer qmf_bank rt_bandpass_q15 rt_lms_modelling "
    "rt_mac_fir spectrum_analyser two_stage_decimator"
).split()
#: Every elementary function, on x of any size, on its magnitude a, and on u within 1/2.
FUNCTIONS = (
    "[sin(x), cos(x), tan(x), atan(x), atan2(x, u), asin(u), acos(u), x % 0.7, hypot(x, a)]",
    "[exp(99 * u), expm1(u), sinh(9 * u), cosh(u), a^u, noise(seed=1)]",
    "[log(a), log2(a), log10(a), log1p(a), asinh(x), acosh(1 + a), atanh(u)]",
)


def cases():
    rng = np.random.default_rng(0)
    for name in SYSTEMS:
        graph = fd.load(name)
        yield name, graph, {port: rng.uniform(-0.5, 0.5, 2000) for port in graph.inputs}
    wide = rng.choice([-1, 1], 2000) * 2.0 ** rng.uniform(-40, 40, 2000)
    for formula in FUNCTIONS:
        yield formula, fd.equations(f"a = abs(x); u = tanh(x) / 2; y = {formula}"), {"x": wide}
    for seed in range(24):
        fixed = seed % 2 == 1
        floating = {"functions": not fixed, "lanes": seed % 4 == 0 or seed % 8 == 2}
        graph = random_graph(seed, size=6, rates=True, frames=True, fixed=fixed, **floating)
        channels = [(), (2,), (5,)][seed % 3]
        yield graph.name, graph, {"x": rng.uniform(-1, 1, (500, *channels))}


def record(path):
    runs = []
    for name, graph, inputs in cases():
        flat = fd.flatten(graph)
        runs.append((name, flat, inputs, dict(fd.simulate(flat, inputs))))
    path.write_bytes(pickle.dumps((platform.machine(), runs)))


def check(path):
    machine, runs = pickle.loads(path.read_bytes())
    different = []
    for name, graph, inputs, wanted in runs:
        result = fd.simulate(graph, inputs)
        different += [f"{name}.{y}" for y in wanted if not same_bits(result[y], wanted[y])]
    if different:
        sys.exit(f"{platform.machine()} and {machine} differ in: {', '.join(different)}")
    print(f"{len(runs)} graphs give the same bits on {platform.machine()} as on {machine}")


if __name__ == "__main__":
    action, file = sys.argv[1:]
    {"record": record, "check": check}[action](Path(file))
