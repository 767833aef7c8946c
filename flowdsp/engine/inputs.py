"""Arrays on their way into an engine and out of it. Nothing unchecked reaches native code."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from flowdsp import limits
from flowdsp.engine.interface import Array
from flowdsp.errors import FlowError, brief, located
from flowdsp.model.elaborate import Feed
from flowdsp.model.graph import Graph
from flowdsp.model.scopes import declared_shape


class Data(NamedTuple):
    """The checked samples for one input. `channels` is None if there is no such axis."""

    samples: Array
    feed: Feed
    channels: int | None


def as_signal(given: Any) -> Array | None:
    """Return an array of numbers with time as axis 0, or None if this is none."""
    try:
        samples = np.asarray(given)
    except ValueError:
        return None
    sound = samples.dtype.kind in "biufc" and samples.ndim and 0 not in samples.shape[1:]
    return samples if sound else None


def named_inputs(graph: Graph, inputs: Any) -> Mapping[str, Any]:
    """Return what a user gave as inputs by name: a mapping, or the samples for the only input."""
    if inputs is None or isinstance(inputs, Mapping):
        return inputs or {}
    needed = [name for name in graph.inputs if not graph.wires(name)] or graph.inputs
    if len(needed) != 1:
        raise FlowError(
            f"the graph '{graph.name}' has {len(needed)} inputs",
            'Give them by name, as in {"x": samples}.' if needed else "Give samples= instead.",
        )
    return {needed[0]: inputs}


def read_inputs(graph: Graph, inputs: Any) -> dict[str, Data]:
    """Check what a user gave as inputs."""
    found = {}
    for name, given in named_inputs(graph, inputs).items():
        if name not in graph.inputs:
            found[name] = Data(np.empty(0), Feed(), None)  # `elaborate` names the fault
            continue
        with located(name, graph.spec(name).origin):
            found[name] = _read(given, declared_shape(graph, name))
    return found


def _read(given: Any, declared: list[Any]) -> Data:
    fs, frame_axes = None, len(declared)
    if isinstance(given, tuple) and len(given) == 2 and np.isscalar(given[1]) and np.ndim(given[0]):
        given, fs = given
    try:
        samples = np.asarray(given)
        if samples.dtype.kind == "O" and all(isinstance(x, int | float) for x in samples.flat):
            samples = samples.astype(np.float64)
    except (ValueError, TypeError, OverflowError):
        samples = np.array(None)
    if samples.dtype.kind not in "biufc" or np.ma.is_masked(given):
        raise FlowError(
            f"its data is not an array of numbers: {brief(given)}",
            "Give an array or a list of equal rows; fd.read_signal reads a file.",
        )
    # Where the data sets both sizes, (rows, columns, 3) is one picture, not a video 3 columns wide.
    free = frame_axes == 2 and all(isinstance(size, str) for size in declared)
    colour = free and samples.shape[2:] == (3,) and min(samples.shape[:2]) > 4
    if colour or (frame_axes > 1 and samples.ndim == frame_axes):
        samples = samples[None]
    if not frame_axes < samples.ndim <= frame_axes + 2 or 0 in samples.shape[1:]:
        frame = ", size" * frame_axes
        raise FlowError(
            f"its data has the shape {samples.shape}",
            f"Give an array of (time{frame or ','}) or (time{frame}, channels).",
        )
    channels = samples.shape[-1] if samples.ndim == frame_axes + 2 else None
    if (channels or 0) > limits.CHANNELS:
        raise FlowError(
            f"its data has {len(samples)} samples of {channels} channels",
            "Time is axis 0: transpose the array.",
        )
    shape = samples.shape[1 : 1 + frame_axes]
    return Data(samples, Feed(samples.dtype.kind == "c", shape, fs), channels)


def common_channels(data: Mapping[str, Data]) -> int | None:
    """Return how many channels there are. An input with one, or with no such axis, serves all."""
    counts = {name: d.channels for name, d in data.items() if d.channels}
    if len(set(counts.values()) - {1}) > 1:
        found = ", ".join(f"'{name}' has {count}" for name, count in counts.items())
        raise FlowError(
            f"the inputs differ in their channels: {found}", "Give each the same number, or one."
        )
    return max(counts.values(), default=None)


def check_same(
    feeds: Mapping[str, Feed], channels: int | None, first: Mapping[str, Feed], had: int | None
) -> None:
    """Raise a `FlowError` unless a chunk can follow the first chunk of a run."""
    fix = "Call reset() first, or use another Simulator."
    if feeds.keys() != first.keys():
        now, then = (", ".join(map(str, given)) or "none" for given in (feeds, first))
        raise FlowError(f"this chunk has the inputs {now}, but the first had {then}", fix)
    for name, feed in feeds.items():
        was = first[name]
        if feed.complex > was.complex or feed.shape != was.shape or feed.fs not in (None, was.fs):
            raise FlowError("its type, shape or rate is not that of the first chunk", fix, name)
    if (channels or 1) != (had or 1):
        raise FlowError(
            f"this chunk has {channels or 1} channels, but the first had {had or 1}", fix
        )
