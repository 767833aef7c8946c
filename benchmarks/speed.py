"""Print the speed of flowdsp as a ratio to each peer: python benchmarks/speed.py [GROUP ...]"""

from __future__ import annotations

import sys
import time

import filters
import loops
import overheads
from rows import Row

GROUPS = (
    *(filters.biquads, filters.transversal, filters.resampler, loops.lms, filters.q15),
    *(loops.sigma_delta, loops.block_simulator, overheads.chunks, overheads.start_up),
    *(overheads.sweep, filters.subnormal),
)
ROUNDS, SECONDS = 25, 2


def fastest(row: Row) -> tuple[float, float]:
    """Take turns, so that both meet the same machine, and keep the best time of each."""
    runs = [row.ours, *row.theirs]
    best, began = [float("inf")] * len(runs), time.perf_counter()
    for count in range(ROUNDS):
        for k, run in enumerate(runs):
            start = time.perf_counter()
            run()
            best[k] = min(best[k], time.perf_counter() - start)
        if count >= 2 and time.perf_counter() - began > SECONDS:
            break
    return best[0], min(best[1:])


def main(names: list[str]) -> None:
    print("| Work | flowdsp | Peer | Ratio | Target |\n|---|--:|---|--:|--:|")
    for group in GROUPS:
        for row in group() if not names or group.__name__ in names else ():
            ours, theirs = fastest(row)
            ratio = theirs * row.scale / ours
            target = f"{row.target:g}x{' MISSED' * (ratio < row.target)}" if row.target else ""
            shown = f"{ratio:.{0 if ratio >= 100 else 1 if ratio >= 2 else 2}f}"
            print(
                f"| {row.work} | {ours * 1e3:.1f} ms | {row.peer} | {shown}x | {target} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
