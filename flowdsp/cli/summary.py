"""The lines that `flowdsp run` prints about a run: statistics, measures and event counts."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from flowdsp.engine.interface import Array
from flowdsp.engine.result import Result
from flowdsp.errors import FlowError, counted
from flowdsp.model.netlist import Netlist
from flowdsp.render.plots.views import read_show

#: At most this many values are listed one by one.
_LISTED = 16
#: How many peaks of a spectrum are named.
_HIGHEST_BINS = 3


def shown_as(show: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Return an output's entry in a graph's `show`, as a mapping with the key "as"."""
    entry = show.get(name, "waveform")
    return {"as": "waveform", **entry} if isinstance(entry, Mapping) else {"as": entry}


def measure_lines(netlist: Netlist, names: list[str], result: Result) -> Iterator[str]:
    from flowdsp.analysis import measures

    for name in names:
        try:
            expression = netlist.graph.measures[name]
            scope = netlist.groups[""].params
            yield f"{name} = {_values(measures.evaluate(expression, result, result.fs, scope))}"
        except FlowError as error:
            yield f"{name} is not available: {error}"


def design_lines(netlist: Netlist, nested: bool) -> list[str]:
    """Return the descriptions of generated subgraphs, such as a resampler's taps and delay."""
    return [
        f"{name}: {group.graph.description}"
        for name, group in netlist.groups.items()
        if isinstance(group.spec.definition, type)
        and group.graph.description
        and (nested or "/" not in name)
    ]


def count_lines(result: Result) -> list[str]:
    """Return a line for each kind of event that a block counted, such as overflows."""
    return [
        f"{block}: {count} {event.replace('_', ' ')}"
        for block, events in result.counts.items()
        for event, count in events.items()
    ]


def _values(data: Any) -> str:
    array = np.asarray(data)
    whole = array.dtype.kind not in "fc"
    texts = [str(x) if whole else f"{x:.6g}" for x in array.flat[:_LISTED].tolist()]
    if not array.ndim:
        return texts[0]
    if array.size > _LISTED:
        texts.append(f"... ({array.size} in all)")
    return f"[{', '.join(texts)}]"


class SignalSummary:
    """The statistics of one signal, gathered a chunk at a time and printed as one line."""

    def __init__(self, name: str, empty: Result, netlist: Netlist) -> None:
        self.name = name
        self.fs = empty.fs[name]
        self.shape = empty.shape[name]
        self.show = shown_as(netlist.graph.show, name)
        self.scope = netlist.groups[""].params
        self.analog = empty.kind[name] != "sampled"
        self.first = self.last = empty[name]
        self.channels = math.prod(self.first.shape[1 + len(self.shape) :])
        self.texts: list[list[int]] = [[] for _ in range(self.channels)]
        self.count = 0
        self.low, self.high = math.inf, -math.inf
        self.total = 0.0
        self.norm = 0.0  # the root of the sum of squares

    def add(self, samples: Array) -> None:
        if not len(samples):
            return
        self.count += len(samples)
        self.last = samples[-1].copy()
        if len(self.first) <= _LISTED:
            self.first = np.concatenate([self.first, samples[: _LISTED + 1]])
        if self.show["as"] == "text":
            for text, codes in zip(
                self.texts, samples.real.reshape(-1, self.channels).T, strict=True
            ):
                text += codes[codes != 0].tolist()
            return
        values = (
            abs(samples) if np.iscomplexobj(samples) else samples.astype(np.float64, copy=False)
        )
        low, high = float(values.min()), float(values.max())
        self.low, self.high = min(self.low, low), max(self.high, high)
        peak = max(high, -low)
        if peak:
            scaled = values / peak  # so that the squares cannot overflow
            self.total += peak * float(scaled.sum())
            self.norm = math.hypot(self.norm, peak * math.sqrt(np.square(scaled).sum()))

    def line(self) -> str:
        kind = self.show["as"]
        if kind == "text":
            return f"{self.name}: " + " | ".join("".join(map(_character, t)) for t in self.texts)
        if kind == "last" and self.count:
            lasts = self.last.reshape(*self.shape, -1)
            return f"{self.name}: " + " | ".join(map(_values, np.moveaxis(lasts, -1, 0)))
        if self.shape:
            size = f"{counted(self.count, 'frame')} of {' x '.join(map(str, self.shape))}"
        else:
            size = counted(self.count, "analog point" if self.analog else "sample")
        if self.channels > 1:
            size += f" in {self.channels} channels"
        text = f"{self.name}: {size} at {self.fs:.10g} Hz ({self.count / self.fs:.6g} s)"
        return f"{text}; {self._figures(kind)}" if self.count else text

    def _figures(self, kind: str) -> str:
        if kind == "bins" and len(self.shape) == 1:
            return f"highest in the last: {self._highest()}"
        if self.first.ndim == 1 and self.count <= _LISTED:
            return _values(self.first)
        size = self.count * self.last.size
        figures = f"min {self.low:.6g}, max {self.high:.6g}, mean {self.total / size:.6g}, "
        figures += f"rms {self.norm / math.sqrt(size):.6g}"
        if np.iscomplexobj(self.last):
            figures = f"complex, magnitude {figures}"
        return f"{figures}; last {_values(self.last)}" if kind == "frames" else figures

    def _highest(self) -> str:
        """Describe the highest peaks in the last frame of a spectrum's first channel."""
        bins = self.last.reshape(self.shape[0], -1)[:, 0]
        bins = abs(bins) if np.iscomplexobj(bins) else bins
        _, options = read_show(self.name, self.show, self.scope)
        places = np.arange(len(bins))
        if options.get("centered"):
            places[(len(bins) + 1) // 2 :] -= len(bins)
        places = places * options.get("spacing", 1)
        padded = np.concatenate([[-np.inf], bins, [-np.inf]])
        peaks = (bins >= padded[:-2]) & (bins > padded[2:])
        peaks &= abs(places) <= options.get("upto", np.inf)
        highest = sorted(np.flatnonzero(peaks), key=lambda k: -bins[k])[:_HIGHEST_BINS]
        place = "{:.6g} Hz" if "spacing" in options else "bin {}"
        return ", ".join(f"{bins[k]:.4g} at {place.format(places[k])}" for k in highest)


def _character(code: float) -> str:
    character = chr(round(code)) if 0 < code < sys.maxunicode else "\0"
    return character if character.isprintable() else "\ufffd"
