"""How long `read_signal` takes over a clean text table, against `numpy.loadtxt`, in CPU time."""

from __future__ import annotations

import logging
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import flowdsp as fd

ROWS = 1_000_000
REPEATS = 3
TARGET = 1.5
#: For each table: its signals, the format of a number, and the separator.
TABLES = {
    "time and 1 signal, 6 decimals": (1, "%.6f", ","),
    "time and 4 signals, 6 decimals": (4, "%.6f", ","),
    "time and 1 signal, 19 digits, spaces": (1, "%.18e", " "),
}


def cpu_seconds(work: Callable[[], Any]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    logging.getLogger("flowdsp").setLevel(logging.ERROR)
    rng = np.random.default_rng(0)
    print("| A million rows | flowdsp | loadtxt | Times as long |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for title, (count, form, separator) in TABLES.items():
            table = np.column_stack([np.arange(ROWS) / 1000, rng.standard_normal((ROWS, count))])
            names = separator.join(["time", *(f"x{k}" for k in range(count))])
            np.savetxt(path, table, form, separator, header=names, comments="")
            ours = partial(fd.read_signal, path, "all")
            theirs = partial(np.loadtxt, path, delimiter=separator, skiprows=1)
            np.testing.assert_array_equal(ours()[0].reshape(ROWS, -1), theirs()[:, 1:])
            runs = [(cpu_seconds(ours), cpu_seconds(theirs)) for _ in range(REPEATS)]
            our_time, their_time = np.min(runs, axis=0)
            ratio = our_time / their_time
            missed = f" MISSED {TARGET}" if ratio > TARGET else ""
            print(f"| {title} | {our_time:.2f} s | {their_time:.2f} s | {ratio:.2f}{missed} |")


if __name__ == "__main__":
    main()
