"""Print the speed of flowdsp as a ratio to each peer: python benchmarks/speed.py [GROUP ...]"""

from __future__ import annotations

import sys
import time

import filters
import loops
import overheads
from rows import Row

GROUPS = (
    filters.biquads,
    filters.transversal,
    filters.resampler,
    loops.lms,
    filters.q15,
    loops.sigma_delta,
    loops.block_simulator,
    overheads.chunks,
    overheads.start_up,
    overheads.sweep,
    filters.subnormal,
)
#: A row is timed this often, or until it has had three rounds and this many seconds.
ROUNDS = 25
SECONDS = 2


def fastest(row: Row) -> tuple[float, float]:
    """Return our best time and the peer's. They take turns, so both meet the same load."""
    runs = [row.ours, *row.theirs]
    best = [float("inf")] * len(runs)
    began = time.perf_counter()
    for count in range(ROUNDS):
        for k, run in enumerate(runs):
            start = time.perf_counter()
            run()
            best[k] = min(best[k], time.perf_counter() - start)
        if count >= 2 and time.perf_counter() - began > SECONDS:
            break
    return best[0], min(best[1:])


def table_line(row: Row) -> str:
    ours, theirs = fastest(row)
    ratio = theirs * row.scale / ours
    if ratio >= 100:
        decimals = 0
    elif ratio >= 2:
        decimals = 1
    else:
        decimals = 2
    target = f"{row.target:g}x" if row.target else ""
    if row.target and ratio < row.target:
        target += " MISSED"
    return f"| {row.work} | {ours * 1e3:.1f} ms | {row.peer} | {ratio:.{decimals}f}x | {target} |"


def main(names: list[str]) -> None:
    print("| Work | flowdsp | Peer | Ratio | Target |\n|---|--:|---|--:|--:|")
    for group in GROUPS:
        if names and group.__name__ not in names:
            continue
        for row in group():
            print(table_line(row), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
