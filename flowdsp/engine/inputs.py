"""From whatever a user gives as inputs to checked arrays. Nothing unchecked reaches native code."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from flowdsp import limits
from flowdsp.engine.interface import Array
from flowdsp.errors import FlowError, brief, located
from flowdsp.model.elaborate import Feed
from flowdsp.model.graph import Graph
from flowdsp.model.scopes import declared_complex, declared_shape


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
    if samples.dtype.kind not in "biufc" or samples.ndim == 0 or 0 in samples.shape[1:]:
        return None
    return samples


def named_inputs(graph: Graph, inputs: Any) -> Mapping[str, Any]:
    """Return what a user gave as inputs by name: a mapping, or the samples for the only input."""
    if inputs is None or isinstance(inputs, Mapping):
        return inputs or {}
    needed = [name for name in graph.inputs if not graph.wires(name)] or graph.inputs
    if len(needed) != 1:
        problem = f"the graph '{graph.name}' has {len(needed)} inputs"
        if not needed:
            raise FlowError(problem, "Give samples= instead.")
        fix = f'Give them by name, as in {{"{needed[0]}": samples}}. They are {brief(needed)}.'
        raise FlowError(problem, fix)
    return {needed[0]: inputs}


def read_inputs(graph: Graph, inputs: Any) -> dict[str, Data]:
    """Check what a user gave as inputs."""
    found = {}
    for name, given in named_inputs(graph, inputs).items():
        if name not in graph.inputs:
            found[name] = Data(np.empty(0), Feed(), None)  # `elaborate` names the fault
            continue
        with located(name, graph.spec(name).origin):
            found[name] = _read(given, declared_shape(graph, name), declared_complex(graph, name))
    return found


def _is_masked(given: Any) -> bool:
    # The first test spares other data the slow import of numpy.ma.
    return hasattr(given, "mask") and bool(np.ma.is_masked(given))


def _as_numbers(given: Any) -> Array:
    try:
        samples = np.asarray(given)
        if samples.dtype.kind == "O" and all(isinstance(x, int | float) for x in samples.flat):
            samples = samples.astype(np.float64)  # integers that are too large for NumPy's
        if samples.dtype.kind in "biufc" and not _is_masked(given):
            return samples
    except (ValueError, TypeError, OverflowError):
        pass
    raise FlowError(
        f"its data is not an array of numbers: {brief(given)}",
        "Give an array or a list of equal rows; fd.read_signal reads a file.",
    )


def _is_one_picture(samples: Array, declared: list[Any]) -> bool:
    """Return whether an array is a single frame of two or more axes, given without a time axis."""
    if len(declared) > 1 and samples.ndim == len(declared):
        return True
    # Where the data sets both sizes, (rows, columns, 3) is one picture, not a video 3 columns wide.
    data_sets_sizes = len(declared) == 2 and all(isinstance(size, str) for size in declared)
    return data_sets_sizes and samples.shape[2:] == (3,) and min(samples.shape[:2]) > 4


def from_iq(pairs: Array) -> Array:
    """Return complex samples from real ones whose last axis holds I, Q, I, Q and so on."""
    return np.ascontiguousarray(pairs, np.float64).view(np.complex128)


def as_complex(samples: Array, frame_axes: int) -> Array:
    """Return the data for a complex input. Two real channels are I and Q."""
    if samples.dtype.kind != "c" and samples.shape[1 + frame_axes :] == (2,):
        return from_iq(samples)[..., 0]
    return samples.astype(np.complex128, copy=False)


def _read(given: Any, declared: list[Any], is_complex: bool) -> Data:
    fs = None
    if isinstance(given, tuple) and len(given) == 2 and np.isscalar(given[1]) and np.ndim(given[0]):
        given, fs = given
    samples = _as_numbers(given)
    if _is_one_picture(samples, declared):
        samples = samples[None]
    frame_axes = len(declared)
    if frame_axes == samples.ndim == 1 and isinstance(declared[0], str):
        frame_axes = 0  # this is mono sound at an input with `shape: [channels]`
    if is_complex:
        samples = as_complex(samples, frame_axes)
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
    feeds: Mapping[str, Feed],
    channels: int | None,
    first: Mapping[str, Feed],
    first_channels: int | None,
) -> None:
    """Raise a `FlowError` unless a chunk can follow the first chunk of a run."""
    fix = "Call reset() first, or use another Simulator."
    if feeds.keys() != first.keys():
        now, then = (", ".join(map(str, given)) or "none" for given in (feeds, first))
        raise FlowError(f"this chunk has the inputs {now}, but the first had {then}", fix)
    for name, feed in feeds.items():
        was = first[name]
        became_complex = feed.complex and not was.complex
        if became_complex or feed.shape != was.shape or feed.fs not in (None, was.fs):
            raise FlowError("its type, shape or rate is not that of the first chunk", fix, name)
    if (channels or 1) != (first_channels or 1):
        raise FlowError(
            f"this chunk has {channels or 1} channels, but the first had {first_channels or 1}", fix
        )
