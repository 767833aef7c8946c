"""`plot`: chooses the figure for whatever a user has computed."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from flowdsp.analysis.fourier import Series
from flowdsp.analysis.spectra import Spectrogram, Spectrum
from flowdsp.analysis.wavelets import Expansion
from flowdsp.design.wiener import Descent, Surface
from flowdsp.engine.simulator import simulate
from flowdsp.errors import FlowError
from flowdsp.fixed.report import Report
from flowdsp.fixed.scaling import ScaledFilter
from flowdsp.model.graph import Graph
from flowdsp.render.plots import spectrum_figures, style
from flowdsp.render.plots.arrangement import shown_signals, views_of
from flowdsp.render.plots.response_figure import check_count
from flowdsp.render.plots.run_figure import signal_figure
from flowdsp.render.plots.surface_figure import surface_figure
from flowdsp.render.plots.system_figure import is_system, system_figure

_WHAT_IT_TAKES = (
    "Give a result, (samples, fs), a graph, a filter, an analog system, a spectrum, a Fourier "
    "series, an error surface or a sweep."
)


def plot(
    result: Any,
    path: str | os.PathLike[str] | None = None,
    *,
    inputs: Any = None,
    graph: Graph | None = None,
    show: Mapping[str, Any] | None = None,
    band: tuple[float, float] | None = None,
    log: bool | None = None,
) -> Figure:
    """Plot signals, a system's responses or the result of an analysis, and return the figure.

    Args:
        result: What to plot. Signals are what `simulate` or `read_signal` returns, an array, or
            a mapping from names to (samples, fs). A system is a `Design`, ``(b, a)``, a linear
            graph, a `TransferFunction` or an `AnalogSystem`. Any other graph is run, and its
            signals are plotted. It may also be a `Spectrum`, a `Spectrogram`, a Fourier `Series`,
            a wavelet `Expansion`, an error `Surface`, a `Descent`, or the table of a sweep.
            A mapping from names to several systems, spectra or series compares them, and one to
            a surface and some descents draws their paths on its contours.
        path: A .png, .svg or .pdf file to write.
        inputs: What the run was given; they are drawn first. With a graph as `result`, the graph
            is run on these.
        graph: The graph that ran. It gives the title, and its `show` says how to draw each signal.
        show: Entries that add to, or replace, those of the graph's `show`.
        band: The lowest and highest frequency to show, in Hz, for a system or a spectrum.
        log: Whether that frequency axis is logarithmic. By default it is for an analog system.
    """
    if path is not None:
        style.check_path(path)
    if isinstance(result, Report):
        result = result.graph
    elif isinstance(result, ScaledFilter):
        result = result.graph()
    if isinstance(result, Graph):
        figure = _graph_figure(result, inputs, show, band, log)
    elif named := _named_results(result):
        _refuse("the signals of a run", inputs=inputs, graph=graph, show=show)
        figure = _analysis_figure(named, band, log)
    else:
        _refuse("systems and spectra", band=band, log=log)
        figure = _table_or_signals(result, inputs, graph, show)
    if path is not None:
        style.save(figure, path)
    return figure


def _refuse(purpose: str, **arguments: Any) -> None:
    """Raise an error if one of these arguments was given, since it would have no effect."""
    for name, value in arguments.items():
        if value is not None:
            raise FlowError(f"'{name}' applies only to {purpose}", "Leave it out.")


def _is_analysis(thing: Any) -> bool:
    kinds = (Spectrum, Spectrogram, Series, Expansion, Surface, Descent)
    return isinstance(thing, kinds) or is_system(thing)


def _named_results(result: Any) -> dict[str, Any]:
    """Return the systems or the results of analysis by name, or nothing if these are signals."""
    if _is_analysis(result):
        return {"": result}
    if isinstance(result, Mapping):
        named = {str(name): thing for name, thing in result.items()}
    elif isinstance(result, list | tuple) and result and _is_analysis(result[0]):
        named = {str(number): thing for number, thing in enumerate(result, 1)}
    else:
        return {}
    return named if any(map(_is_analysis, named.values())) else {}


def _analysis_figure(named: dict[str, Any], band: Any, log: bool | None) -> Figure:
    things = list(named.values())

    def all_are(*kinds: type) -> bool:
        return all(isinstance(thing, kinds) for thing in things)

    check_count(len(things))
    if all(map(is_system, things)):
        return system_figure(named, band, log)
    if all_are(Spectrum):
        return spectrum_figures.spectra_figure(named, band, bool(log))
    if all_are(Spectrogram):
        return spectrum_figures.spectrogram_figure(named, band, bool(log))
    _refuse("systems and spectra", band=band, log=log)
    if all_are(Series):
        return spectrum_figures.series_figure(named)
    if all_are(Expansion):
        return spectrum_figures.expansion_figure(named)
    if all_are(Surface, Descent):
        return surface_figure(named)
    kinds = " and ".join(dict.fromkeys(type(thing).__name__ for thing in things))
    raise FlowError(f"{kinds} do not go in one figure", "Plot each kind by itself.")


def _graph_figure(graph: Graph, inputs: Any, show: Any, band: Any, log: bool | None) -> Figure:
    """Return the responses of a linear graph, or else the signals of a run."""
    if inputs is None and show is None:
        try:
            return system_figure({"": graph}, band, log)
        except FlowError:
            runs_alone = all(graph.wires(name) for name in graph.inputs)
            if not runs_alone or band is not None or log is not None:
                raise
    _refuse("systems and spectra", band=band, log=log)
    probes = [*graph.inputs] if inputs is None else []
    probes += [name for name in shown_signals(graph) if name not in graph.inputs]
    result = simulate(graph, inputs, probe=probes, complete=True)
    return signal_figure(views_of(result, inputs, graph, show), graph)


def _table_or_signals(result: Any, inputs: Any, graph: Graph | None, show: Any) -> Figure:
    # The table of a sweep is defined in a later folder, so it is known by its attributes.
    if hasattr(result, "varied") and hasattr(result, "plot"):
        figure: Figure = result.plot()
        return figure
    is_pair = type(result) is tuple and len(result) == 2
    if isinstance(result, np.ndarray | list) or (is_pair and np.isscalar(result[1])):
        result = {"signal": result}
    if not isinstance(result, Mapping):
        raise FlowError(f"cannot plot this {type(result).__name__}", _WHAT_IT_TAKES)
    return signal_figure(views_of(result, inputs, graph, show), graph)
