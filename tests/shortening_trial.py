"""Seeded filters with short numbers, judged by SciPy and by the cmsisdsp package.

As a script it runs 300 of them, or the seeds from FIRST up to LAST, and prints its figures.
"""

import collections
import re
import sys
import tempfile
import warnings
from typing import NamedTuple

import cmsisdsp
import numpy as np
from scipy import signal

import flowdsp as fd
from flowdsp.structures.filters import SECTIONS, STRUCTURES

CMSIS_TYPES = {"f32": (np.float32, 1), "q15": (np.int16, 2**15), "q31": (np.int32, 2**31)}
WAYS = ("bits", "bits", "bits", "float32", "cmsis")


class Outcome(NamedTuple):
    """What the judge found of one result, and what flowdsp said of it."""

    way: str
    snr: float
    overflows: bool
    problems: list[str]

    @property
    def is_bad(self):
        return self.snr < 20 or self.overflows

    @property
    def is_missed(self):
        return self.is_bad and not self.problems

    @property
    def is_false_alarm(self):
        # A coefficient that vanishes is a fact, which is told whatever the SNR.
        alarms = [text for text in self.problems if "a coefficient rounds to zero" not in text]
        return self.snr > 60 and not self.overflows and bool(alarms)


def cmsis_table(header, kind):
    """Return a table and the integer macros from the text of a header whose names start with f."""
    items = re.search(rf"f_coeffs_{kind}\[.*?\] = {{(.*?)}}", header, re.S)[1].split(",")[:-1]
    table = np.array([float(item.strip().rstrip("f")) for item in items])
    macros = {name: int(n) for name, n in re.findall(r"#define F_(\w+) (\d+)", header)}
    return table.astype(CMSIS_TYPES[kind][0]), macros


def run_cmsis(header, kind, x):
    """Filter `x` with the library itself, as the header says."""
    table, macros = cmsis_table(header, kind)
    dtype, scale = CMSIS_TYPES[kind]
    words = (x if kind == "f32" else np.round(x * scale)).astype(dtype)

    def library(name):
        return getattr(cmsisdsp, f"arm_{name}_{kind}")

    if "NUM_STAGES" in macros:
        stages, instance = macros["NUM_STAGES"], library("biquad_casd_df1_inst")()
        shift = [] if kind == "f32" else [macros[f"POST_SHIFT_{kind.upper()}"]]
        state = np.zeros(4 * stages, dtype)
        library("biquad_cascade_df1_init")(instance, stages, table, state, *shift)
        return library("biquad_cascade_df1")(instance, words).astype(float) / scale
    instance = library("fir_instance")()
    library("fir_init")(instance, len(table), table, np.zeros(len(table) + len(x) - 1, dtype))
    y = library("fir")(instance, words)
    if kind != "f32":
        y = library("shift")(y, macros[f"OUTPUT_SHIFT_{kind.upper()}"])
    return y.astype(float) / scale


def random_filter(random):
    """Return a graph, and SciPy's function for the same filter."""
    structure = str(random.choice([name for name in STRUCTURES if name != "first_order"]))
    band = str(random.choice(["lowpass", "highpass", "bandpass", "bandstop"]))
    is_fir = structure in ("transversal", "linear_phase")
    edge = 10 ** random.uniform(-2 if is_fir else -3.5, -0.3)
    edges = edge if band in ("lowpass", "highpass") else [edge, edge * random.uniform(1.1, 1.9)]
    if is_fir:
        taps = signal.firwin(2 * random.integers(3, 32) + 1, edges, pass_zero=band)
        return fd.realize(taps, structure), lambda x: signal.lfilter(taps, 1, x)
    family = str(random.choice(["butter", "cheby1", "cheby2", "ellip"]))
    section = str(random.choice(SECTIONS))
    x = random.uniform(-1, 1, 4000)
    # Even doubles cannot hold a narrow filter of a high order in every structure. The order is
    # lowered until the original is sound, so that only the shortening is judged.
    for order in range(random.integers(2, 7 if np.isscalar(edges) else 4), 0, -1):
        sos = signal.iirfilter(order, edges, 1, 50, band, ftype=family, output="sos")
        try:
            graph = fd.realize(sos, structure, section=section)
            is_sound = snr(signal.sosfilt(sos, x), fd.simulate(graph, x)["y"]) > 100
        except (fd.FlowError, fd.FlowWarning):
            continue
        if is_sound:
            return graph, lambda x, sos=sos: signal.sosfilt(sos, x)
    return random_filter(random)


def snr(ideal, y):
    with np.errstate(all="ignore"):
        found = 10 * np.log10(np.sum(ideal**2) / np.sum((y - ideal) ** 2))
    return -np.inf if np.isnan(found) else found


def worst_inputs_overflow(graph, report, bits):
    """Drive each signal with the signs of its reversed impulse response, and with constants."""
    inner = list(report.signals)[1:]
    responses = fd.simulate(graph, np.eye(1, 8000)[0], probe=inner)
    signs = np.column_stack([*(np.sign(h)[::-1] for h in responses.values()), np.ones(8000)])
    worst = np.clip(np.hstack([signs, -signs]), -1, 1 - 2.0 ** (1 - bits))
    return bool(fd.simulate(report.graph, worst).counts)


def warnings_of(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    return result, [str(warning.message) for warning in told]


def outcomes(seed):
    """Shorten one filter in one way, and judge each result on noise that flowdsp has not seen."""
    random = np.random.default_rng([14, seed])
    with warnings.catch_warnings():
        warnings.simplefilter("error", fd.FlowWarning)
        graph, exact = random_filter(random)
    x = random.uniform(-0.5, 0.5, 50_000)
    way = WAYS[seed % len(WAYS)]
    if way == "bits":
        bits = int(random.integers(8, 33))
        rounding = str(random.choice(["nearest", "floor", "toward_zero", "half_even"]))
        report = fd.fixed.quantize_report(graph, bits, rounding=rounding)
        y = fd.simulate(report.graph, x)["y"]
        overflows = report.scaling == "l1" and worst_inputs_overflow(graph, report, bits)
        return [Outcome(way, snr(exact(x), y), overflows, report.problems)]
    if way == "float32":
        single, told = warnings_of(fd.fixed.single_precision, graph)
        y = fd.simulate(single, x, nonfinite="ignore")["y"]
        return [Outcome(way, snr(exact(x), y.astype(float)), False, told)]
    with tempfile.TemporaryDirectory() as folder:
        (path,), told = warnings_of(fd.export_cmsis, graph, folder, name="f")
        header = path.read_text()
    return [
        Outcome(
            f"cmsis {kind}",
            snr(exact(x), run_cmsis(header, kind, x)),
            False,
            [text for text in told if text.startswith(f"in {kind.upper()} ")],
        )
        for kind in CMSIS_TYPES
    ]


def main(first=0, last=300):
    counts = collections.defaultdict(collections.Counter)
    for seed in range(first, last):
        for outcome in outcomes(seed):
            counts[outcome.way].update(
                results=1,
                bad=int(outcome.is_bad),
                overflows=int(outcome.overflows),
                missed=int(outcome.is_missed),
                above_60_dB=int(outcome.snr > 60),
                false_alarms=int(outcome.is_false_alarm),
            )
            verdict = "WRONG" if outcome.is_missed or outcome.is_false_alarm else "right"
            print(f"{seed} {verdict}: {outcome}", flush=True)
    for way, count in counts.items():
        print(f"{way}: " + ", ".join(f"{n} {name}" for name, n in count.items()))
    return any(count["missed"] or count["false_alarms"] for count in counts.values())


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
