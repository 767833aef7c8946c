"""The figures that `quantize` reports, and their forms as printed tables and as JSON data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flowdsp.fixed.limit_cycle_search import LimitCycle
from flowdsp.ir.formats import Format
from flowdsp.model.graph import Graph

_SCALINGS = {
    "l1": "the L1 bound",
    "l2": "the L2 norm",
    "peak": "the peak gain",
    "seen": "the ranges seen",
}
_MOST_ROWS = 40
_MOST_CYCLES = 3
#: A response error below this many dB is that of the doubles in which it is worked out.
_UNCHANGED = -280


class SignalReport(NamedTuple):
    """A signal that is rounded to a word. Noise is a mean square in dB, with 0 dB for 1.

    Attributes:
        bound: The size that its format was chosen to hold.
        peak: Its greatest size in the floating-point graph, on the test data.
        predicted_noise: Of all the roundings that reach it; None if there is no linear model.
        measured_noise: Against the same coefficients with unrounded signals.
    """

    format: Format
    bound: float
    peak: float
    overflows: int
    predicted_noise: float | None
    measured_noise: float | None


class CoefficientReport(NamedTuple):
    """A gain or a constant, as it was and as its format holds it."""

    format: Format
    value: Any
    rounded: Any


class OutputReport(NamedTuple):
    """The SNR against the floating-point graph, and the round-off noise as in `SignalReport`."""

    snr: float
    predicted_noise: float | None
    measured_noise: float | None


class Movement(NamedTuple):
    """What rounding the coefficients does to the path from an input to an output.

    Attributes:
        pole_shift: The farthest that a pole moves.
        radius, fixed_radius: Of the outermost pole, before and after.
        response_error: The greatest |H_fixed - H| over the greatest |H|, in dB.
        passband_shift: The greatest change of gain, in dB, where |H| is within 3 dB of its peak.
    """

    pole_shift: float
    radius: float
    fixed_radius: float
    response_error: float
    passband_shift: float


@dataclass
class Report:
    """A fixed-point graph and its figures; printing it gives tables.

    Attributes:
        graph: The fixed-point graph.
        scaling: The rule by which the ranges of the signals were found.
        total_bits: The word lengths of all signals and coefficients, added up.
        signals, coefficients, outputs: The figures of each of these, by name.
        uniform: After a search, the shortest single length that reaches the SNR, and its total.
        movements: For a linear graph, how far rounding moved the response of each path, by ``"input
            -> output"``.
        limit_cycles: The limit cycles that were found, or None if the graph is not one that could
            be searched.
        problems: What is wrong with the result, each with what would put it right.
        notes: What limits the figures.
        titles: For each block with an invented name, its part of a formula, which is printed.
    """

    graph: Graph
    scaling: str
    total_bits: int
    signals: dict[str, SignalReport]
    coefficients: dict[str, CoefficientReport]
    outputs: dict[str, OutputReport]
    uniform: tuple[int, int] | None = None
    movements: dict[str, Movement] = field(default_factory=dict)
    limit_cycles: list[LimitCycle] | None = None
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    titles: dict[str, str] = field(default_factory=dict)

    @property
    def snr(self) -> float:
        """The SNR of the worst output, in dB."""
        return min(output.snr for output in self.outputs.values())

    @property
    def overflows(self) -> int:
        """The number of overflows in the test run, in all signals together."""
        return sum(signal.overflows for signal in self.signals.values())

    def title(self, block: str) -> str:
        """Return the name under which the tables print a `block`."""
        return self.titles.get(block, block)

    def as_dict(self) -> dict[str, Any]:
        """Return the figures as JSON takes them: what is not finite is None."""
        figures = {key: item for key, item in vars(self).items() if key != "graph"}
        if not self.titles:
            del figures["titles"]
        found: dict[str, Any] = _plain({"snr": self.snr, "overflows": self.overflows, **figures})
        return found

    def __str__(self) -> str:
        lines = [
            f"{self.graph.name}: SNR {self.snr:.1f} dB, {self.overflows} overflows, "
            f"{self.total_bits} bits in all, scaled by {_SCALINGS[self.scaling]}"
        ]
        if self.uniform:
            bits, total = self.uniform
            lines.append(f"One length for all would need {bits} bits, {total} in all.")
        lines += _table(
            ("signal", "bits", "frac", "bound", "peak", "overflows", "predicted", "measured"),
            [
                (
                    self.title(name),
                    s.format.bits,
                    s.format.frac,
                    f"{s.bound:.4g}",
                    f"{s.peak:.4g}",
                    s.overflows,
                    _decibels(s.predicted_noise),
                    _decibels(s.measured_noise),
                )
                for name, s in self.signals.items()
            ],
        )
        lines += _table(
            ("coefficient", "bits", "frac", "value", "rounded"),
            [
                (
                    self.title(name),
                    c.format.bits,
                    c.format.frac,
                    _number(c.value),
                    _number(c.rounded),
                )
                for name, c in self.coefficients.items()
            ],
        )
        lines += _table(
            ("output", "SNR", "predicted noise", "measured noise"),
            [(name, *map(_decibels, output)) for name, output in self.outputs.items()],
        )
        findings = self._findings()
        if findings:
            lines += ["", *findings]
        return "\n".join(lines)

    def _findings(self) -> list[str]:
        lines = []
        for path, moved in self.movements.items():
            if moved.response_error < _UNCHANGED and not moved.pole_shift:
                lines.append(f"{path}: the poles and the response do not move.")
                continue
            if moved.radius or moved.fixed_radius:
                lines.append(
                    f"{path}: the poles move by up to {moved.pole_shift:.3g}, and the outermost "
                    f"from radius {moved.radius:.6g} to {moved.fixed_radius:.6g}."
                )
            lines.append(
                f"{path}: the response is off by {_decibels(moved.response_error)} of its peak at "
                f"most, and the passband gain by {moved.passband_shift:.3g} dB."
            )
        if self.limit_cycles == []:
            lines.append("No limit cycle was found.")
        lines += [
            f"Limit cycle: period {cycle.period or 'over 1024'}, up to {cycle.steps} steps in "
            f"{self.title(cycle.signal)} and {cycle.amplitude:.3g} at the output."
            for cycle in (self.limit_cycles or [])[:_MOST_CYCLES]
        ]
        lines += [f"Problem: {text}." for text in self.problems]
        return lines + [f"Note: {text}." for text in self.notes]


def _plain(item: Any) -> Any:
    """Return an item in the types that JSON has."""
    if isinstance(item, Format):
        return vars(item).copy()
    if hasattr(item, "_asdict"):
        return _plain(item._asdict())
    if isinstance(item, dict):
        return {key: _plain(each) for key, each in item.items()}
    if isinstance(item, complex):
        return [item.real, item.imag]
    if isinstance(item, list | tuple):
        return [_plain(each) for each in item]
    return None if isinstance(item, float) and not math.isfinite(item) else item


def _decibels(level: float | None) -> str:
    return "-" if level is None else f"{level:.1f} dB"


def _number(value: Any) -> str:
    return "a frame" if isinstance(value, list) else f"{value:.8g}"


def _table(head: Sequence[str], rows: list[tuple[Any, ...]]) -> list[str]:
    """Return the lines of a table after an empty one, with names to the left, figures right."""
    if not rows:
        return []
    cells = [list(map(str, row)) for row in [head, *rows[:_MOST_ROWS]]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [""]
    for name, *figures in cells:
        aligned = [text.rjust(width) for text, width in zip(figures, widths[1:], strict=True)]
        lines.append("  ".join([name.ljust(widths[0]), *aligned]))
    if len(rows) > _MOST_ROWS:
        lines.append(f"... and {len(rows) - _MOST_ROWS} more")
    return lines
