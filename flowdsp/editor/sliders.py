"""From a graph's params to sliders: its `controls`, or else a guess from each name and value."""

from __future__ import annotations

import math
import re
from typing import Any

from flowdsp.model.controls import Control, controls_of
from flowdsp.model.netlist import Netlist
from flowdsp.model.scopes import declared_shape

_FREQUENCY = re.compile(r"freq|cutoff|cent(er|re)|corner|band|hz|^f[0-9c]?$|pitch|tone|carrier")
_DECIBELS = re.compile(r"(^|_)db($|_)|snr")
_FEEDBACK = re.compile(r"decay|feedback|pole|radius|damping|leak")
_CONTINUOUS = re.compile(r"gain|level|amplitude|depth|ratio|drive|time|seconds|ripple|^q$|^k[pid]$")


def _round_up(size: float) -> float:
    """Return the next of 1, 2, 5, 10, 20 and so on."""
    decade = 10.0 ** math.floor(math.log10(size))
    return next(each * decade for each in (1, 2, 5, 10) if each * decade >= size)


def guess(name: str, value: float, fs: float) -> Control:
    """Return a range that holds the value, and that is likely to be valid throughout."""
    name, size = name.lower(), abs(value)
    if _DECIBELS.search(name):
        reach = 12 * (size // 12 + 2)
        return Control(-reach, reach, unit="dB")
    if _FREQUENCY.search(name) and fs != 1 and 0 < value < 0.49 * fs:
        return Control(_round_up(value / 50), min(0.49 * fs, 20 * value), "log", unit="Hz")
    if isinstance(value, int) and value >= 2 and not _CONTINUOUS.search(name):
        return Control(1, _round_up(2 * value), step=1)
    if size <= 0.99 and _FEEDBACK.search(name):
        return Control(-0.99 if value < 0 else 0, 0.99)
    if 0 < value < 0.05:
        return Control(_round_up(value) / 100, _round_up(value) * 10, "log")
    reach = 1 if size < 1 else _round_up(2 * size)
    return Control(-reach if value < 0 else 0, reach)


class Sliders:
    """Remembers its guesses, so that a range does not move under the slider that is dragged."""

    def __init__(self) -> None:
        self._guesses: dict[tuple[str, float], Control] = {}

    def of(self, netlist: Netlist) -> dict[str, dict[str, Any]]:
        """Return a slider for each param that is written as a number, or that has a control."""
        graph, names = netlist.graph, netlist.groups[""].params
        declared = controls_of(graph, names)
        # The data sets the params that give the shape of an input.
        shapes = [declared_shape(graph, name) for name in netlist.inputs]
        sizes = {size for shape in shapes for size in shape if isinstance(size, str)}
        found = {}
        for name, written in graph.params.items():
            value = names[name] if name in declared else written
            if name in sizes or isinstance(value, bool) or not isinstance(value, int | float):
                continue
            if abs(value) < 1e100 and (value == 0 or abs(value) > 1e-100):
                control = declared.get(name) or self._guess(name, value, netlist.rates.fs)
                found[name] = {**control._asdict(), "value": value}
        return found

    def _guess(self, name: str, value: float, fs: float) -> Control:
        last = self._guesses.get((name, fs))
        if last is None or not last.low <= value <= last.high or (last.step and value % 1):
            last = self._guesses[name, fs] = guess(name, value, fs)
        return last
