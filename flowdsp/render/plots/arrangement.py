"""From the result of a run to the views of a figure: which there are, and in what order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from flowdsp import long_signals
from flowdsp.design.coefficients import Array
from flowdsp.engine.inputs import as_complex, as_signal
from flowdsp.errors import FlowError, brief, located, suggest
from flowdsp.files import library
from flowdsp.long_signals import mapped
from flowdsp.model.elaborate import check_graph, graph_rate
from flowdsp.model.formulas.uses import Uses, written_block
from flowdsp.model.graph import Graph, rate_in_hertz
from flowdsp.model.scopes import declared_complex, declared_shape, scope_of
from flowdsp.render.plots.views import SignalView, is_image_shape, is_stereo, read_show


def drawn_entries(graph: Graph) -> dict[str, Mapping[str, Any]]:
    """Return the entries of the graph's `show`, as written, that do not leave a signal out."""
    entries = {
        name: entry if isinstance(entry, Mapping) else {"as": entry}
        for name, entry in graph.show.items()
    }
    return {
        name: entry
        for name, entry in entries.items()
        if entry.get("as") != "hidden" and entry.get("plot") is not False
    }


def shown_signals(graph: Graph) -> list[str]:
    """Return the signals that the graph's `show` draws or uses, which a plotted run must keep."""
    names = []
    for name, entry in drawn_entries(graph).items():
        names += [entry.get("signal", name), entry.get("minus"), entry.get("against")]
    return [name for name in dict.fromkeys(names) if isinstance(name, str) and _has(graph, name)]


def _has(graph: Graph, signal: str) -> bool:
    return signal in graph.outputs or written_block(graph, signal) in graph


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
    signals = _signals(result, inputs, graph, fs)
    views = _shown_views(signals, graph, show or {}, fs)
    drawn = [v for v in views.values() if v.kind != "hidden" and v.options.get("plot", True)]
    if _is_from_library(graph):
        given = [signals[name] for name in inputs if name in graph.inputs]
        _skip_silence([view for view in drawn if view.name not in (show or {})], given, graph)
    drawn.sort(key=lambda view: view.name not in graph.inputs and _source(view) in result)
    entries = list({**graph.show, **(show or {})})
    if all(view.name in entries for view in drawn):
        drawn.sort(key=lambda view: entries.index(view.name))
    else:
        drawn = _in_signal_order(drawn, graph)
    symbols = [view for view in drawn if view.name not in entries and _looks_like_symbols(view)]
    return _grouped(drawn) + [replace(v, kind="constellation", companions=[]) for v in symbols]


def _is_from_library(graph: Graph) -> bool:
    # A loaded graph is a copy, which keeps its origin, "file:line", but not its path.
    return library.holds(Path((graph.origin or "").rpartition(":")[0]))


def _skip_silence(views: list[SignalView], given: list[SignalView], graph: Graph) -> None:
    """Move a library graph's zoomed panels, all alike, if the given input is quiet in them.

    Their `start` and `stop` suit the built-in signal, but a recording often begins with a pause.
    """
    if not given or len(given[0].shape) > 1 or not len(given[0].samples):
        return
    source, uses = given[0], Uses(graph)
    zoomed = [
        view.options
        for view in views
        if "stop" in view.options and source.name in uses.upstream([_block(view, graph)])
    ]
    if not zoomed:
        return
    start = min(options.get("start", 0) for options in zoomed)
    stop = max(options["stop"] for options in zoomed)

    def sizes(piece: Array) -> Array:
        return np.asarray(np.nan_to_num(abs(piece)).max(axis=1))

    seen = source.columns[round(start * source.fs) : round(stop * source.fs)]
    peak = long_signals.largest(sizes, source.columns)
    if not len(seen) or long_signals.largest(sizes, seen) >= 0.1 * peak:
        return
    [loud] = long_signals.first_places(lambda piece: sizes(piece) >= peak / 2, source.columns, 1)
    # Counting from the loud place keeps the time that `start` leaves for filters to settle.
    shift = min(loud / source.fs, source.duration - stop)
    for options in zoomed:
        options.update(start=options.get("start", 0) + shift, stop=options["stop"] + shift)


def _looks_like_symbols(view: SignalView) -> bool:
    """Return whether complex samples are unrelated to their neighbours, yet steadier than noise."""
    if view.kind != "waveform" or view.samples.dtype.kind != "c" or len(view.samples) < 64:
        return False
    z = view.columns[-2000:, 0]
    with np.errstate(all="ignore"):
        power = np.mean(abs(z) ** 2)
        correlation = abs(np.mean(z[1:] * z[:-1].conj())) / power
        # This is 1 for PSK, at most 1.4 for QAM, and 2 for Gaussian noise.
        kurtosis = np.mean(abs(z) ** 4) / power**2
    return bool(correlation < 0.3 and kurtosis < 1.6)


def _source(view: SignalView) -> str:
    return str(view.options.get("signal", view.name))


def _block(view: SignalView, graph: Graph) -> str:
    name = _source(view)
    return written_block(graph, graph.outputs.get(name, name))


def _in_signal_order(views: list[SignalView], graph: Graph) -> list[SignalView]:
    """Put each signal after those that feed it, and otherwise keep the order."""
    blocks = {view: _block(view, graph) for view in views}
    uses = Uses(graph)
    feeders = {
        view: set(uses.upstream([block])) if block in graph else set()
        for view, block in blocks.items()
    }
    ordered: list[SignalView] = []

    def place(view: SignalView) -> None:
        if view in ordered:
            return
        for other in views:
            # The signals of one loop feed each other, so none of them comes first.
            if feeders[other] and feeders[other] < feeders[view]:
                place(other)
        ordered.append(view)

    for view in views:
        place(view)
    return ordered


def _signals(
    result: Any, inputs: Mapping[str, Any], graph: Graph, fs: float
) -> dict[str, SignalView]:
    views: dict[str, SignalView] = {}
    for name, given in [*inputs.items(), *result.items()]:
        if name in getattr(result, "fs", {}) and given is result.get(name):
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


def _scope(signals: Mapping[str, SignalView], graph: Graph, fs: float) -> Mapping[str, Any]:
    """Return the names that the options of `show` may use."""
    # An input's shape may name params, which then have the sizes of its data.
    sizes = {
        written: size
        for name in graph.inputs
        if name in signals
        for written, size in zip(declared_shape(graph, name), signals[name].shape, strict=False)
        if isinstance(written, str) and written in graph.params
    }
    return scope_of(graph, sizes, fs)


def _shown_views(
    signals: Mapping[str, SignalView], graph: Graph, show: Mapping[str, Any], fs: float
) -> dict[str, SignalView]:
    """Return a view of each signal, and of each further entry of `show` or of the graph's own."""
    names = _scope(signals, graph, fs)
    entries = {**graph.show, **show}
    views = {}
    for name in dict.fromkeys([*signals, *entries]):
        with located(None, None if name in show else graph.origin):
            kind, options = read_show(name, entries.get(name), names)
            needed = [options.get("signal", name), options.get("minus")]
            missing = [each for each in needed if each is not None and each not in signals]
            if not missing:
                views[name] = _view(name, kind, options, signals)
            elif name in show or (missing[0] != name and not _has(graph, missing[0])):
                raise FlowError(
                    f"there is no signal {brief(missing[0])} to show", suggest(missing[0], signals)
                )
            elif name in signals:  # what its entry needs was not probed, so it is drawn as it is
                views[name] = _view(name, "", {}, signals)
        if name in views and name in graph.inputs and graph.spec(name).label:
            views[name].options.setdefault("label", graph.spec(name).label)
    for view in views.values():
        _check_names(view, [*signals, *entries], graph)
        if view.kind == "xy":
            view.against = _against(view, signals, views)
        elif view.options.get("against") in signals:
            view.against = _view("", "spectrum", {}, {"": signals[view.options["against"]]})
    return views


def _view(
    name: str, kind: str, options: dict[str, Any], signals: Mapping[str, SignalView]
) -> SignalView:
    """Return the view that one entry of `show` asks for."""
    source = signals[options.get("signal", name)]
    view = replace(source, name=name, kind=kind, options=options, companions=[])
    if "delay" in options:
        view.samples = view.samples[round(min(options["delay"], view.duration) * view.fs) :]
    if "minus" in options:
        view.samples = _difference(view, signals[options["minus"]])
    if "element" in options:
        count = view.shape[0] if view.shape else view.columns.shape[1]
        if options["element"] >= count:
            raise FlowError(
                f"'{source.name}' has no element {options['element']}",
                f"Choose from 0 to {count - 1}.",
            )
        whole = view.samples if view.shape else view.columns
        view.samples, view.shape = whole[:, options["element"]], view.shape[1:]
    if is_stereo(view):
        view.samples, view.shape, view.from_frames = view.columns, (), True
    view.kind = kind or _usual_kind(view)
    return view


def _difference(view: SignalView, other: SignalView) -> Array:
    """Return one signal less another, for as long as both last."""
    sizes = view.columns.shape[1], other.columns.shape[1]
    if not np.isclose(view.fs, other.fs, rtol=1e-9, atol=0) or sizes[1] not in (1, sizes[0]):
        raise FlowError(
            f"'{other.name}' cannot be subtracted in '{view.name}'",
            "Give 'minus' a signal of the same rate, shape and channels.",
        )

    def differences() -> Iterator[Array]:
        for first, piece in long_signals.placed_pieces(view.columns[: len(other.samples)]):
            difference = piece - other.columns[first : first + len(piece)]
            long_signals.release(other.samples)
            yield difference.reshape(len(piece), *view.samples.shape[1:])

    return long_signals.spooled(differences())


def _check_names(view: SignalView, known: list[str], graph: Graph) -> None:
    """Refuse an option that names nothing. A signal that was only not probed is no mistake."""
    wrong = {
        "against": "signal {} to compare '{}' with",
        "over": view.kind + " {} for '{}' to go over",
        "same_scale": "panel {} for '{}' to share a scale with",
    }
    for option, what in wrong.items():
        name = view.options.get(option)
        if name and view.kind != "xy" and name not in known and not _has(graph, name):
            raise FlowError(
                f"there is no {what.format(brief(name), view.name)}", suggest(name, known)
            )


def _against(
    view: SignalView, signals: Mapping[str, SignalView], views: Mapping[str, SignalView]
) -> SignalView:
    """Return the signal that an x-y plot has along its horizontal axis."""
    name = view.options.get("against", "")
    if name not in signals:
        raise FlowError(
            f"'{view.name}' is shown as xy, but 'against' names no signal of the run",
            f"Give it an input, an output or a probe: {', '.join(signals)}.",
        )
    return replace(signals[name], options=views[name].options)


def _grouped(views: list[SignalView]) -> list[SignalView]:
    """Move each view that is `over` another of its kind into that one's panel."""
    hosts = {view.name: view for view in views if "over" not in view.options}
    panels = []
    for view in views:
        host = hosts.get(view.options.get("over", ""))
        if host and host.kind == ("image" if view.kind == "vectors" else view.kind):
            host.companions.append(view)
        else:
            panels.append(view)
    return panels
