"""Print the missed and false beats of heart_rate and of sleepecg: python benchmarks/heartbeats.py

The annotated records are the public recordings that docs/contributing.md lists. Give their folder
as the argument, or in FLOWDSP_TEST_DATA; without it only made signals are compared.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import sleepecg
import wfdb

import flowdsp as fd

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))
from design.synthetic_ecg import band_noise, errors, stress_cases  # noqa: E402

#: A name, the signal, its rate, and the times of its beats.
Case = tuple[str, np.ndarray, float, np.ndarray]


def recorded(folder: Path) -> Iterator[Case]:
    for labels in sorted(folder.glob("*_beats.csv")):
        name = labels.name.removesuffix("_beats.csv")
        record = wfdb.rdrecord(str(folder / name))
        times = np.loadtxt(labels, delimiter=",", skiprows=1, usecols=0) / record.fs
        for lead, x in zip(record.sig_name, record.p_signal.T, strict=True):
            yield f"{name} {lead}", x, record.fs, times
    times = np.loadtxt(folder / "118e06_ann.csv") / 360
    yield "118e06", np.loadtxt(folder / "118e06.csv"), 360, times


def spoilt(folder: Path) -> Iterator[Case]:
    """Yield MIT-BIH record 100 with faults on which none of the detector's constants was chosen."""
    x, fs = fd.read_signal(folder / "mitdb100_mlii_5min.csv")
    beats = np.loadtxt(folder / "mitdb100_beats_5min.csv", delimiter=",", skiprows=1, usecols=0)
    times = beats / fs
    rng = np.random.default_rng(0)
    yield "white noise, 0.4 mV", x + 0.4 * rng.standard_normal(len(x)), fs, times
    yield "5 to 25 Hz, 0.2 mV", x + 0.2 * band_noise(rng, len(x), fs, 5, 25), fs, times
    yield "1 to 10 Hz, 0.4 mV", x + 0.4 * band_noise(rng, len(x), fs, 1, 10), fs, times
    spiky = x.copy()
    spiky[rng.integers(0, len(x), 60)] += 5
    yield "60 spikes of 5 mV", spiky, fs, times
    lost = x.copy()
    off = slice(round(100 * fs), round(160 * fs))
    lost[off] = x[off.start] + 0.005 * rng.standard_normal(off.stop - off.start)
    yield "the lead off for a minute", lost, fs, times[(times < 100) | (times > 160)]


def compare(title: str, cases: Iterable[Case]) -> None:
    detector = fd.load("heart_rate")
    row = "{:34}{:>7}{:>10}{:>7}{:>10}{:>7}".format
    print(f"{'':41}{'heart_rate':>17}{'sleepecg':>17}")
    print(row(title, "beats", "missed", "false", "missed", "false"))
    totals = np.zeros(5, int)
    for name, x, fs, times in cases:
        ours = np.flatnonzero(fd.simulate(detector, x, fs=fs)["beat"]) / fs
        theirs = sleepecg.detect_heartbeats(x, fs) / fs
        counts = [len(times), *errors(ours, times), *errors(theirs, times)]
        print(row(name, *counts))
        totals += counts
    print(row("All", *totals), end="\n\n")


if __name__ == "__main__":
    usual = os.environ.get("FLOWDSP_TEST_DATA", ROOT.parent / "shared" / "data")
    records = Path(sys.argv[1] if sys.argv[1:] else usual) / "records"
    if records.is_dir():
        compare("Recorded", recorded(records))
        compare("Held out", spoilt(records.parent / "ecg"))
    else:
        print(f"There is no folder {records}, so the recordings are left out.\n")
    compare("Made", ((name, x, 360, times) for name, (x, times) in stress_cases(360, 0).items()))
