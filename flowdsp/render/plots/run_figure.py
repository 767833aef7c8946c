"""`plot`: the signals of a run in one figure."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec, SubplotSpec

from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.errors import FlowError, warn
from flowdsp.model.graph import Graph
from flowdsp.render.plots import frame_panels, spectrum_panels, style, time_panels
from flowdsp.render.plots.frame_panels import Picture
from flowdsp.render.plots.response_figure import response_figure
from flowdsp.render.plots.time_panels import TimeAxis
from flowdsp.render.plots.views import View, views_of

MOST_SIGNALS = 24

_AGAINST_TIME: dict[str, Callable[[Axes, View, TimeAxis], None]] = {
    "waveform": time_panels.waveform,
    "frames": time_panels.frames,
    "learning_curve": time_panels.learning_curve,
    "text": time_panels.text,
    "spectrogram": spectrum_panels.spectrogram,
}


class _Row(NamedTuple):
    """A strip of the figure: its height in inches, and what fills it."""

    height: float
    views: list[View]
    pictures: list[Picture]


def _picture_rows(views: list[View]) -> list[_Row]:
    """Put still images side by side, and give each video a row of its own."""
    films = [frame_panels.pictures(view) for view in views]
    stills = [film[0] for film in films if len(film) == 1]
    rows = []
    for group in filter(None, [stills, *(film for film in films if len(film) > 1)]):
        across = -(-len(group) // -(-len(group) // 4))
        for first in range(0, len(group), across):
            shown = group[first : first + across]
            tallest = max(p.pixels.shape[0] / p.pixels.shape[1] for p in shown)
            blanks = [Picture("", shown[0].pixels[:0])] * (across - len(shown))
            height = min(max((style.WIDTH / across - 0.1) * tallest, 0.5), 4.5) + 0.3
            rows.append(_Row(height, [], shown + blanks))
    return rows


def _height(view: View) -> float:
    if view.kind not in _AGAINST_TIME:
        return 2.1
    return {"text": 0.9, "spectrogram": 2.3, "waveform": 1.55}.get(view.kind, 1.9)


def _rows(views: list[View]) -> list[_Row]:
    images = [view for view in views if view.kind == "image" and len(view.samples)]
    numbers = [view for view in views if frame_panels.is_number(view)]
    others = [view for view in views if view not in images and view not in numbers]
    others.sort(key=lambda view: (view.kind not in _AGAINST_TIME, _zoomed(view)))
    rows = _picture_rows(images) + [_Row(_height(view), [view], []) for view in others]
    return rows + [_Row(0.3 * -(-len(numbers) // 3), numbers, [])] * bool(numbers)


def _zoomed(view: View) -> bool:
    return view.kind == "waveform" and ("start" in view.options or "stop" in view.options)


class _Page:
    """Lays the rows out. Panels against time share that axis, with spectra to their right."""

    def __init__(self, views: list[View], title: str) -> None:
        timed = [view for view in views if view.kind in _AGAINST_TIME]
        every = [each for view in timed for each in (view, *view.companions)]
        self.counted = all(view.fs == 1 for view in every)
        self.duration = max((view.duration for view in every), default=0) or 1
        # A map needs the whole width, so it leaves only the spectra that were asked for.
        mapped = any(view.kind == "spectrogram" or time_panels.is_map(view) for view in timed)
        helped = filter(spectrum_panels.helps, timed)
        self.beside = [view for view in helped if not mapped or "spectrum" in view.options]
        sampled = [view for view in [*views, *every] if view.nature == "sampled" and not view.shape]
        self.reach = max((view.fs for view in sampled), default=0)
        self.timed: dict[TimeAxis, list[Axes]] = {}
        self.spectra: list[Axes] = []
        self.waves = [view for view in timed if view.kind == "waveform" and not _zoomed(view)]
        self.close = None if mapped else time_panels.close_up(self.waves, self.counted)
        rows = _rows(views)
        heights = [row.height for row in rows]
        self.figure = style.new_figure(sum(heights) + 0.4 * bool(timed), title)
        ratios = [5, *[2.3] * bool(self.close), *[3] * bool(self.beside)]
        grid = self.figure.add_gridspec(
            len(rows), len(ratios), height_ratios=heights, width_ratios=ratios
        )
        for k, row in enumerate(rows):
            if row.pictures:
                self._pictures(grid[k, :], row.pictures)
            elif frame_panels.is_number(row.views[0]):
                frame_panels.numbers(self.figure.add_subplot(grid[k, :]), row.views)
            elif row.views[0] in timed:
                self._panel(grid[k, 0], row.views[0])
                if len(ratios) > 1 and len(row.views[0].samples):
                    self._sides(grid, k, row.views[0])
            else:
                self._panel(grid[k, :], row.views[0])
        self._align()

    def _sides(self, grid: GridSpec, row: int, view: View) -> None:
        """Beside a waveform, a close-up and a spectrum; beside lines, where they ended."""
        if self.close and view in self.waves:
            close_ups = self.timed.setdefault(self.close, [])
            close_ups.append(axes := self.figure.add_subplot(grid[row, 1]))
            axes.set_title("close-up" * (len(close_ups) == 1), color=style.GREY, size=9)
            time_panels.waveform(axes, view, self.close, small=True)
        if view in self.beside:
            self.spectra.append(self.figure.add_subplot(grid[row, -1]))
            spectrum_panels.spectrum(self.spectra[-1], view, self.reach)
        elif view.kind == "frames" and view.shape and not time_panels.is_map(view):
            axes = self.figure.add_subplot(grid[row, 1:])
            axes.set_title("at the end", color=style.GREY, size=9)
            frame_panels.last(
                axes, replace(view, samples=view.columns[-1:], shape=view.columns.shape[1:])
            )

    def _pictures(self, place: SubplotSpec, pictures: list[Picture]) -> None:
        cells = place.subgridspec(1, len(pictures))
        for k, picture in enumerate(pictures):
            if picture.pixels.size:
                frame_panels.picture(self.figure.add_subplot(cells[k]), picture)

    def _time(self, view: View) -> TimeAxis:
        asked = view.options if _zoomed(view) else {}
        start, stop = asked.get("start", 0), asked.get("stop", self.duration)
        if "stop" in asked and stop <= start:
            raise FlowError(f"'{view.name}' stops before it starts", "Exchange start and stop.")
        start, stop = start if start < self.duration else 0, min(stop, self.duration)
        return TimeAxis.spanning(start, stop, self.counted)

    def _panel(self, place: SubplotSpec, view: View) -> None:
        axes = self.figure.add_subplot(place)
        unit = style.shown(view.options.get("unit", ""), 24)
        axes.set(title=style.shown(view.label, 40), ylabel=unit)
        time = self._time(view)
        if view.kind in _AGAINST_TIME:
            self.timed.setdefault(time, []).append(axes)
        if not len(view.samples):
            style.note(axes, "no samples")
        elif view.kind in _AGAINST_TIME:
            _AGAINST_TIME[view.kind](axes, view, time)
        elif view.kind == "spectrum":
            spectrum_panels.spectrum(axes, view, self.reach)
        elif view.kind == "bins":
            spectrum_panels.bins(axes, view)
        else:
            frame_panels.last(axes, view)

    def _align(self) -> None:
        for time, panels in self.timed.items():
            for axes in panels[1:]:
                axes.sharex(panels[0])
            time.apply(panels[0])
            if time is self.close:
                panels[0].locator_params("x", nbins=3)
            panels[-1].set_xlabel(time.label)
        # Spectra whose peaks are alike get one scale, so that what a system removed can be seen.
        top = max((axes.get_ylim()[1] for axes in self.spectra), default=0)
        alike = [axes for axes in self.spectra if axes.get_ylim()[1] > top - 50]
        bottom = min((axes.get_ylim()[0] for axes in alike), default=0)
        for axes in alike:
            axes.set_ylim(bottom, top)
        for axes, below in zip(self.spectra, self.spectra[1:], strict=False):
            if axes.get_xlabel() == below.get_xlabel():
                axes.set_xlabel("")
        self.figure.align_ylabels()


def plot(
    result: Mapping[str, Any] | TransferFunction,
    path: str | os.PathLike[str] | None = None,
    *,
    inputs: Any = None,
    graph: Graph | None = None,
    show: Mapping[str, Any] | None = None,
) -> Figure:
    """Plot the signals of a run, or the responses of a system, and return the matplotlib figure.

    Args:
        result: What `simulate` returns, or any mapping from names to (samples, fs). Or what
            `analysis.analyze` returns, or a mapping from names to several such, to compare them.
        path: A .png, .svg or .pdf file to write.
        inputs: What the run was given; they are drawn first.
        graph: The graph that ran. It gives the title, and its `show` says how to draw each signal.
        show: Entries that add to, or replace, those of the graph's `show`.
    """
    if path is not None:
        style.check_path(path)
    given = {"": result} if isinstance(result, TransferFunction) else result
    kinds = [type(each) for each in given.values()] if isinstance(given, Mapping) else []
    if kinds and all(issubclass(kind, TransferFunction) for kind in kinds):
        figure = response_figure(given)
    else:
        figure = _signal_figure(views_of(result, inputs, graph, show), graph)
    if path is not None:
        style.save(figure, path)
    return figure


def _signal_figure(views: list[View], graph: Graph | None) -> Figure:
    if not views:
        raise FlowError("there is nothing to plot", "Probe a signal, or show one that is hidden.")
    if len(views) > MOST_SIGNALS:
        warn(f"only the first {MOST_SIGNALS} of {len(views)} signals are plotted")
    with style.styled():
        return _Page(views[:MOST_SIGNALS], "" if graph is None else graph.name).figure
