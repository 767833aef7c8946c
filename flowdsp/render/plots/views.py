"""From the result of a run to views: each signal, with how the graph's `show` asks to plot it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from flowdsp.design.coefficients import Array
from flowdsp.engine.inputs import as_complex, as_signal
from flowdsp.errors import FlowError, brief, located, suggest
from flowdsp.long_signals import mapped
from flowdsp.model import params
from flowdsp.model.elaborate import check_graph, graph_rate
from flowdsp.model.graph import Graph, rate_in_hertz
from flowdsp.model.scopes import declared_complex, declared_shape, scope_of

#: The rates of audio, in Hz.
AUDIBLE = (4000, 192000)
_COUNT = params.integer(1)
_SKIP = params.integer(0)
_OF = params.choice("amplitude", "power", "db")
_LEVELS: dict[str, params.Kind[Any]] = {
    "upto": params.POSITIVE,
    "scale": params.choice("db", "linear"),
    "range": params.POSITIVE,
}
_BINS: dict[str, params.Kind[Any]] = {
    "spacing": params.POSITIVE,
    "centered": params.FLAG,
    "of": _OF,
}
_FRAME = params.Kind(
    "'mean' or a whole number", lambda x: x if x == "mean" else params.integer().convert(x), False
)
#: The options of each kind, besides those that all have.
KINDS: dict[str, dict[str, params.Kind[Any]]] = {
    "waveform": {
        "style": params.choice("stems", "stairs", "line"),
        "spectrum": params.FLAG,
        "over": params.TEXT,
        "start": params.REAL,
        "stop": params.REAL,
        "upto": params.POSITIVE,
    },
    "spectrum": {**_LEVELS, "size": _COUNT, "log": params.FLAG, "against": params.TEXT},
    "bins": {**_LEVELS, **_BINS, "frame": _FRAME},
    "spectrogram": {**_LEVELS, **_BINS, "size": _COUNT},
    "frames": {
        "names": params.ANYTHING,
        "style": params.choice("lines", "map"),
        "axis": params.TEXT,
    },
    "learning_curve": {"of": _OF, "smooth": _COUNT},
    "eye": {
        "period": params.between(1, math.inf),
        "offset": params.REAL,
        "skip": _SKIP,
        "traces": params.integer(1, 10000),
    },
    "constellation": {"skip": _SKIP},
    "xy": {"against": params.TEXT, "style": params.choice("line", "dots"), "skip": _SKIP},
    "image": {"range": params.VECTOR, "frames": params.integer(1, 16)},
    "text": {},
    "last": {},
    "hidden": {},
}
_COMMON = {"label": params.TEXT, "unit": params.TEXT, "mask": params.ANYTHING}


@dataclass(eq=False)
class SignalView:
    """A signal to plot.

    Attributes:
        nature: "sampled", "analog" or "held".
        shape: Of its frames; a further axis of the samples counts channels.
        kind, options: What `show` says.
        companions: Signals that are drawn in its panel.
        against: The signal along the horizontal axis, for the kind "xy". For a spectrum, the one
            by whose spectrum it is divided.
        from_frames: Whether its channels were the elements of frames.
    """

    name: str
    samples: Array
    fs: float
    nature: str
    shape: tuple[int, ...]
    kind: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    companions: list[SignalView] = field(default_factory=list)
    against: SignalView | None = None
    from_frames: bool = False

    @property
    def label(self) -> str:
        return str(self.options.get("label", self.name))

    @property
    def duration(self) -> float:
        return len(self.samples) / self.fs

    @property
    def columns(self) -> Array:
        """The samples with one column for each element and channel."""
        return self.samples.reshape(len(self.samples), int(np.prod(self.samples.shape[1:])))


def read_show(name: str, written: Any, names: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """Check one entry of `show`, and return its kind ("" if it gives none) and its options."""
    given = dict(written) if isinstance(written, Mapping) else {"as": written}
    kind = given.pop("as", None)
    kind = "" if kind is None else params.read(f"show: {name}", params.choice(*KINDS), kind, {})
    known = _COMMON | KINDS[kind or "waveform"]
    for key in given:
        if key not in known:
            raise FlowError(
                f"'{name}' is shown as {kind or 'waveform'}, which has no option {brief(key)}",
                suggest(key, known),
            )
    options = {}
    for key, item in given.items():
        # Only numbers and choices may refer to the graph's params. Other text is taken as typed.
        scope = names if known[key].numeric or known[key].choices else {}
        options[key] = params.read(key, known[key], item, scope)
    return kind, options


def is_image_shape(shape: tuple[int, ...]) -> bool:
    """Return whether frames of this shape look like grey, RGB or RGBA pictures."""
    return len(shape) > 1 and min(shape[:2]) >= 8 and shape[2:] in ((), (3,), (4,))


def is_stereo(view: SignalView) -> bool:
    """Return whether a signal is real pairs at an audio rate, which `show` leaves as waves."""
    is_pairs = view.shape == (2,) and view.samples.dtype.kind != "c" and view.nature == "sampled"
    is_wave = view.kind in ("", "waveform", "spectrum", "spectrogram")
    return is_pairs and is_wave and AUDIBLE[0] <= view.fs <= AUDIBLE[1]


def _usual_kind(view: SignalView) -> str:
    if not view.shape:
        return "waveform"
    if is_image_shape(view.shape):
        return "image"
    return "frames" if len(view.samples) > 1 else "last"


def _numbers(name: str, given: Any) -> Array:
    samples = as_signal(given)
    if samples is None:
        raise FlowError(
            f"'{name}' is not an array of samples: {brief(given)}", "Give numbers, time on axis 0."
        )
    wanted = complex if samples.dtype.kind == "c" else float
    return samples if samples.dtype == wanted else mapped(lambda x: x.astype(wanted), samples)


def _array_view(name: str, given: Any, fs: float, declared: Sequence[Any]) -> SignalView:
    """Return the view of an array, or of a pair (array, rate), given its input's declared shape."""
    if isinstance(given, tuple) and len(given) == 2 and np.ndim(given[0]) and not np.ndim(given[1]):
        given, fs = given[0], given[1] or fs
    samples = _numbers(name, given)
    axes = len(declared)
    any_size = all(isinstance(side, str) for side in declared)
    is_colour_image = axes == 2 and samples.shape[2:] == (3,) and min(samples.shape[:2]) > 4
    if (any_size and is_colour_image) or (axes > 1 and samples.ndim == axes):
        samples = samples[None]  # a single frame, given without its time axis
    return SignalView(name, samples, rate_in_hertz(fs), "sampled", samples.shape[1 : 1 + axes])


def _graph_rate(result: Any, inputs: Mapping[str, Any], graph: Graph) -> float:
    """Return the graph's fs in a run, as far as the signals tell it."""
    rates, kinds = getattr(result, "fs", {}), getattr(result, "kind", {})
    own = [name for name in graph.inputs if "rate" not in graph.spec(name).params]
    candidates = [graph.fs, getattr(result, "rate", None)]
    for name in own:
        given = inputs.get(name)
        if isinstance(given, tuple) and len(given) == 2:
            candidates.append(given[1])
    candidates += [rates.get(name) for name in own if kinds.get(name) == "sampled"]
    fs = next(filter(None, candidates), None)
    if fs is None and "fs" not in graph.defaults:
        fs = max((rate for name, rate in rates.items() if kinds[name] == "sampled"), default=None)
    return graph_rate(graph, fs, {})


def views_of(result: Any, inputs: Any, graph: Graph | None, show: Any) -> list[SignalView]:
    """Return what to draw: the inputs, then the outputs and probes, without the hidden ones."""
    if graph is None:
        graph = Graph()
    check_graph(graph)
    if inputs is not None and not isinstance(inputs, Mapping):
        inputs = {next(iter(graph.inputs), "x"): inputs}
    inputs = inputs or {}
    for what, given in (("the result", result), ("show", show or {})):
        if not isinstance(given, Mapping):
            raise FlowError(
                f"{what} must map names to signals or kinds, not be {brief(given)}",
                'Give what fd.simulate returns, or {"y": (samples, fs)}; show={"y": "spectrum"}.',
            )
    fs = _graph_rate(result, inputs, graph)
    views = _signals(result, inputs, graph, fs)
    _apply_show(views, graph, show or {}, fs)
    ordered = sorted(views.values(), key=lambda v: v.name in result and v.name not in graph.inputs)
    return _grouped([view for view in ordered if view.kind != "hidden"])


def _signals(
    result: Any, inputs: Mapping[str, Any], graph: Graph, fs: float
) -> dict[str, SignalView]:
    views: dict[str, SignalView] = {}
    for name, given in [*inputs.items(), *result.items()]:
        if name in getattr(result, "fs", {}) and given is result[name]:
            view = SignalView(
                name, _numbers(name, given), result.fs[name], result.kind[name], result.shape[name]
            )
        else:
            declared = declared_shape(graph, name) if name in graph.inputs else []
            view = _array_view(str(name), given, fs, declared)
            is_real = view.samples.dtype.kind != "c"
            if is_real and name in graph.inputs and declared_complex(graph, name):
                view.samples = mapped(partial(as_complex, frame_axes=len(declared)), view.samples)
        if name in views and name in graph.outputs and graph.outputs[name] != name:
            # An output has the name of an input, but another signal.
            views[f"{name} (input)"] = views.pop(name)
            views[f"{name} (input)"].name += " (input)"
        views[view.name] = view
    return views


def _apply_show(
    views: dict[str, SignalView], graph: Graph, show: Mapping[str, Any], fs: float
) -> None:
    """Give each view its kind and options, from `show` or else from the graph's own."""
    for name in show:
        if name not in views:
            raise FlowError(f"there is no signal {brief(name)} to show", suggest(name, views))
    # An input's shape may name params, which then have the sizes of its data.
    sizes = {
        written: size
        for name in graph.inputs
        if name in views
        for written, size in zip(declared_shape(graph, name), views[name].shape, strict=False)
        if isinstance(written, str) and written in graph.params
    }
    names = scope_of(graph, sizes, fs)
    entries = {**graph.show, **show}
    for name, view in views.items():
        with located(None, None if name in show else graph.origin):
            kind, view.options = read_show(name, entries.get(name), names)
        view.kind = kind
        if is_stereo(view):
            view.samples, view.shape, view.from_frames = view.columns, (), True
        view.kind = kind or _usual_kind(view)
        if name in graph.inputs and graph.spec(name).label:
            view.options.setdefault("label", graph.spec(name).label)
        reference = view.options.get("against")
        if view.kind == "spectrum" and reference and reference not in {*views, *graph}:
            raise FlowError(
                f"there is no signal {brief(reference)} to compare '{name}' with",
                suggest(reference, views),
            )
        host = view.options.get("over")
        if host and host not in {*views, *graph, *graph.outputs}:
            raise FlowError(
                f"there is no waveform {brief(host)} for '{name}' to go over", suggest(host, views)
            )
        if view.kind == "xy":
            view.against = _against(view, views)
        elif "against" in view.options:
            view.against = views.get(view.options["against"])


def _against(view: SignalView, views: Mapping[str, SignalView]) -> SignalView:
    """Return the signal that an x-y plot has along its horizontal axis."""
    name = view.options.get("against", "")
    if name not in views:
        raise FlowError(
            f"'{view.name}' is shown as xy, but 'against' names no signal of the run",
            f"Give it an input, an output or a probe: {', '.join(views)}.",
        )
    return views[name]


def _grouped(views: list[SignalView]) -> list[SignalView]:
    """Move each waveform that is `over` another into that one's panel."""
    hosts = {v.name: v for v in views if v.kind == "waveform" and "over" not in v.options}
    for view in views:
        if view.options.get("over") in hosts:
            hosts[view.options["over"]].companions.append(view)
    return [view for view in views if view.options.get("over") not in hosts]
