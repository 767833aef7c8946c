"""Print the speed of flowdsp as a ratio to each peer: python benchmarks/speed.py [GROUP ...]

A group is the name of a function listed below, or `everyday` for all the everyday diagrams.
"""

from __future__ import annotations

import sys
import time
from statistics import geometric_mean

import everyday
import everyday_filters
import everyday_loops
import filters
import loops
import overheads
import untuned
from rows import Row

#: Each of these diagrams has the same weight in the mean, however many rows it has.
EVERYDAY = (
    everyday.functions,
    everyday.noise,
    everyday.sines,
    everyday_loops.compressor,
    everyday_loops.flanger,
    everyday_loops.reverb,
    everyday_loops.pll,
    everyday_filters.fm_receiver,
    everyday_filters.stft,
    everyday_filters.room,
    everyday_filters.rate_change,
    everyday_loops.rls,
    everyday.median,
)
MEAN_TARGET = 2
WORST_TARGET = 1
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
    overheads.long_filter,
    overheads.sweep,
    filters.subnormal,
    *EVERYDAY,
    everyday_filters.convolve_start,
    everyday_filters.convolve_chunks,
    everyday_filters.wired_interpolator,
    untuned.qrs_energy,
    untuned.bearing_monitor,
    untuned.sonar_beams,
    untuned.buck_converter,
    untuned.ladder_filter,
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
    return best[0], row.seconds or min(best[1:])


def ratio_text(ratio: float) -> str:
    if ratio >= 100:
        decimals = 0
    elif ratio >= 2:
        decimals = 1
    else:
        decimals = 2
    return f"{ratio:.{decimals}f}x"


def target_text(ratio: float, target: float | None) -> str:
    if not target:
        return ""
    return f"{target:g}x MISSED" if ratio < target else f"{target:g}x"


def measure(row: Row) -> float:
    """Time a row, print its line of the table, and return its ratio."""
    ours, theirs = fastest(row)
    ratio = theirs * row.scale / ours
    verdict = f"{ratio_text(ratio)} | {target_text(ratio, row.target)}"
    print(f"| {row.work} | {ours * 1e3:.1f} ms | {row.peer} | {verdict} |", flush=True)
    return ratio


def print_summary(diagrams: list[dict[str, float]]) -> None:
    """Print the mean and the worst of the everyday diagrams, given the ratios of their rows."""
    mean = geometric_mean(geometric_mean(rows.values()) for rows in diagrams)
    worst, work = min((ratio, work) for rows in diagrams for work, ratio in rows.items())
    line = f"Geometric mean of {len(diagrams)} of the {len(EVERYDAY)} everyday diagrams: "
    line += ratio_text(mean)
    if len(diagrams) == len(EVERYDAY):
        line += f" (target {target_text(mean, MEAN_TARGET)})"
    print(f"\n{line}")
    print(f"Worst row: {work}, {ratio_text(worst)} (target {target_text(worst, WORST_TARGET)})")


def main(names: list[str]) -> None:
    known = ["everyday", *(group.__name__ for group in GROUPS)]
    if unknown := [name for name in names if name not in known]:
        sys.exit(f"There is no group {unknown[0]!r}. Choose from: {', '.join(known)}.")
    if "everyday" in names:
        names = [*names, *(group.__name__ for group in EVERYDAY)]
    print("| Work | flowdsp | Peer | Ratio | Target |\n|---|--:|---|--:|--:|")
    diagrams = []
    for group in GROUPS:
        if names and group.__name__ not in names:
            continue
        counted = {}
        for row in group():
            ratio = measure(row)
            if row.is_counted:
                counted[row.work] = ratio
        if group in EVERYDAY:
            diagrams.append(counted)
    if diagrams:
        print_summary(diagrams)


if __name__ == "__main__":
    main(sys.argv[1:])
