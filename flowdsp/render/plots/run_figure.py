"""From the signals of a run to one matplotlib figure, with a row of panels for each."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec, SubplotSpec

from flowdsp.errors import FlowError, warn
from flowdsp.model.graph import Graph
from flowdsp.render.plots import (
    frame_panels,
    notes,
    plane_panels,
    spectrum_methods,
    spectrum_panels,
    style,
    time_panels,
)
from flowdsp.render.plots.frame_panels import TitledPixels
from flowdsp.render.plots.time_panels import TimeAxis
from flowdsp.render.plots.views import SignalView

MOST_SIGNALS = 24
_MOST_PICTURES_ACROSS = 4
_MOST_PLANES_ACROSS = 3

#: A panel of these kinds is taller when it is the only one.
_TALL_ALONE = ("waveform", "spectrum", "bins", "spectrogram", "frames", "learning_curve")

_AGAINST_TIME: dict[str, Callable[[Axes, SignalView, TimeAxis], None]] = {
    "waveform": time_panels.waveform,
    "frames": time_panels.frames,
    "learning_curve": time_panels.learning_curve,
    "text": time_panels.text,
    "spectrogram": spectrum_panels.spectrogram,
}


class _Row(NamedTuple):
    """A strip of the figure: its height in inches, and what fills it."""

    height: float
    views: list[SignalView]
    pictures: list[TitledPixels]


def _picture_rows(views: list[SignalView]) -> list[_Row]:
    """Put still images side by side, and give each video a row of its own."""
    sequences = [frame_panels.pictures(view) for view in views]
    stills = [frames[0] for frames in sequences if len(frames) == 1]
    videos = [frames for frames in sequences if len(frames) > 1]
    rows = []
    for group in filter(None, [stills, *videos]):
        row_count = math.ceil(len(group) / _MOST_PICTURES_ACROSS)
        across = math.ceil(len(group) / row_count)
        for first in range(0, len(group), across):
            shown = group[first : first + across]
            tallest = max(p.pixels.shape[0] / p.pixels.shape[1] for p in shown)
            blanks = [TitledPixels("", shown[0].pixels[:0])] * (across - len(shown))
            height = min(max((style.WIDTH / across - 0.1) * tallest, 0.5), 4.5) + 0.3
            rows.append(_Row(height, [], shown + blanks))
    return rows


def _height(view: SignalView) -> float:
    if view.kind not in _AGAINST_TIME:
        return 2.1
    if view.kind == "waveform" and (view.companions or "limits" in view.options):
        return 1.9
    return {"text": 0.9, "spectrogram": 2.3, "waveform": 1.55}.get(view.kind, 1.9)


def _rows(views: list[SignalView]) -> list[_Row]:
    images = [view for view in views if view.kind == "image" and len(view.samples)]
    numbers = [view for view in views if frame_panels.is_number(view)]
    planes = [view for view in views if view.kind in plane_panels.PANELS]
    others = [view for view in views if view not in (*images, *numbers, *planes)]
    others.sort(key=lambda view: view.kind not in _AGAINST_TIME)
    rows = _picture_rows(images) + [_Row(_height(view), [view], []) for view in others]
    for first in range(0, len(planes), _MOST_PLANES_ACROSS):
        side_by_side = planes[first : first + _MOST_PLANES_ACROSS]
        # The cloud of an error against its signal needs no square.
        most = 2.4 if all("minus" in view.options for view in side_by_side) else 3.8
        rows.append(_Row(min(style.WIDTH / len(side_by_side), most), side_by_side, []))
    if numbers:
        rows.append(_Row(0.3 * math.ceil(len(numbers) / frame_panels.NUMBERS_ACROSS), numbers, []))
    return rows


def _zoomed(view: SignalView) -> bool:
    return view.kind in _AGAINST_TIME and ("start" in view.options or "stop" in view.options)


def _shows_its_end(view: SignalView) -> bool:
    """Return whether lines of frames get their final values beside them."""
    are_lines = view.kind == "frames" and bool(view.shape) and not time_panels.is_map(view)
    return are_lines and not _zoomed(view) and view.options.get("at_end", True)


def _common_limits(panels: list[Axes]) -> tuple[float, float]:
    lows, highs = zip(*(axes.get_ylim() for axes in panels), strict=True)
    return min(lows), max(highs)


def _share_frequencies(panels: list[Axes]) -> None:
    """Give spectra one frequency axis too, so that a tone stands at one place in all of them."""
    units = {(axes.get_xlabel(), axes.get_xscale()) for axes in panels}
    if len(units) == 1 and panels[0].get_xlabel().startswith("Frequency"):
        lefts, rights = zip(*(axes.get_xlim() for axes in panels), strict=True)
        for axes in panels:
            axes.set_xlim(min(lefts), max(rights))


def _are_alike(panels: list[Axes]) -> bool:
    """Return whether panels have one unit, and each would fill a good part of a common scale."""
    low, high = _common_limits(panels)
    least = min(axes.get_ylim()[1] - axes.get_ylim()[0] for axes in panels)
    return len({axes.get_ylabel() for axes in panels}) == 1 and 3 * least >= high - low


class _Page:
    """Lays the rows out. Panels against time share that axis, with spectra to their right.

    Attributes:
        in_samples: Whether time is counted in samples, because no signal has a rate.
        with_spectrum: The waveforms that get a spectrum beside them.
        method: How every spectrum is measured.
        sample_rate: That of the fastest sampled scalar.
        timed: The panels on each time axis.
        whole: The time axis of the main column.
        panels, close_ups: The main panel of each view, and its close-up.
        close_up: The time axis of the column of close-ups, if there is one.
    """

    def __init__(self, views: list[SignalView], title: str) -> None:
        timed = [view for view in views if view.kind in _AGAINST_TIME]
        every = [each for view in timed for each in (view, *view.companions)]
        self.in_samples = all(view.fs == 1 for view in every)
        self.duration = max((view.duration for view in every), default=0) or 1
        # A map needs the whole width, so it leaves only the spectra that were asked for.
        mapped = any(view.kind == "spectrogram" or time_panels.is_map(view) for view in timed)
        wanting = filter(spectrum_methods.wants_spectrum, timed)
        self.with_spectrum = [view for view in wanting if not mapped or "spectrum" in view.options]
        full_width = [view for view in views if view.kind == "spectrum"]
        self.method = spectrum_methods.shared_method(self.with_spectrum + full_width)
        sampled = [view for view in [*views, *every] if view.nature == "sampled" and not view.shape]
        self.sample_rate = max((view.fs for view in sampled), default=0)
        self.timed: dict[TimeAxis, list[Axes]] = {}
        self.spectra: list[Axes] = []
        self.planes: list[Axes] = []
        self.waves = [view for view in timed if view.kind == "waveform" and not _zoomed(view)]
        self.waves = [view for view in self.waves if view.options.get("close_up", True)]
        self.close_up = None if mapped else time_panels.close_up(self.waves, self.in_samples)
        self.whole = TimeAxis.spanning(0, self.duration, self.in_samples)
        if self.close_up and any(view.options.get("close_up") == "only" for view in self.waves):
            self.whole = time_panels.close_up(self.waves, self.in_samples, 8) or self.whole
            self.close_up = None
        self.panels: dict[SignalView, Axes] = {}
        self.close_ups: dict[SignalView, Axes] = {}
        rows = _rows(views)
        heights = [row.height for row in rows]
        if len(rows) == 1 and rows[0].views and rows[0].views[0].kind in _TALL_ALONE:
            heights = [3.2]
        time_label_height = 0.4 if timed else 0
        self.figure = style.new_figure(sum(heights) + time_label_height, title)
        ratios = [5.0]
        if self.close_up:
            ratios = [3.8, 3.5]
        if self.with_spectrum:
            ratios.append(3)
        grid = self.figure.add_gridspec(
            len(rows), len(ratios), height_ratios=heights, width_ratios=ratios
        )
        for k, row in enumerate(rows):
            if row.pictures:
                self._pictures(grid[k, :], row.pictures)
            elif frame_panels.is_number(row.views[0]):
                frame_panels.numbers(self.figure.add_subplot(grid[k, :]), row.views)
            elif row.views[0].kind in plane_panels.PANELS:
                cells = grid[k, :].subgridspec(1, len(row.views))
                for column, view in enumerate(row.views):
                    self._panel(cells[column], view)
            elif row.views[0] in timed:
                self._panel(grid[k, : self._columns(row.views[0])], row.views[0])
                if len(ratios) > 1 and len(row.views[0].samples):
                    self._sides(grid, k, row.views[0])
            else:
                self._panel(grid[k, :], row.views[0])
        self._align()

    def _columns(self, view: SignalView) -> int | None:
        """Return where a panel ends. One with its own time axis takes the room that is free."""
        if not _zoomed(view):
            return 1
        own = [each for each in self.with_spectrum if self._time(each) == self._time(view)]
        return -1 if own else None

    def _sides(self, grid: GridSpec, row: int, view: SignalView) -> None:
        """Beside a waveform, a close-up and a spectrum; beside lines, where they ended."""
        if self.close_up and view in self.waves:
            axes = self.figure.add_subplot(grid[row, 1])
            close_ups = self.timed.setdefault(self.close_up, [])
            axes.set_title("" if close_ups else "close-up", color=style.GREY, size=9)
            close_ups.append(axes)
            self.close_ups[view] = axes
            time_panels.waveform(axes, view, self.close_up, small=True)
        if view in self.with_spectrum:
            self.spectra.append(self.figure.add_subplot(grid[row, -1]))
            spectrum_panels.spectrum(self.spectra[-1], view, self.method, self.sample_rate)
        elif _shows_its_end(view):
            axes = self.figure.add_subplot(grid[row, 1:])
            axes.set_title("at the end", color=style.GREY, size=9)
            final = view.columns[-1:]
            frame_panels.last(axes, replace(view, samples=final, shape=final.shape[1:]))

    def _pictures(self, place: SubplotSpec, pictures: list[TitledPixels]) -> None:
        cells = place.subgridspec(1, len(pictures))
        for k, picture in enumerate(pictures):
            if picture.pixels.size:
                frame_panels.picture(self.figure.add_subplot(cells[k]), picture)

    def _time(self, view: SignalView) -> TimeAxis:
        if not _zoomed(view):
            return self.whole
        asked = view.options
        start, stop = asked.get("start", 0), asked.get("stop", self.duration)
        if "stop" in asked and stop <= start:
            raise FlowError(f"'{view.name}' stops before it starts", "Exchange start and stop.")
        if start >= self.duration:
            start = 0
        return TimeAxis.spanning(start, min(stop, self.duration), self.in_samples)

    def _panel(self, place: SubplotSpec, view: SignalView) -> None:
        axes = self.figure.add_subplot(place)
        self.panels[view] = axes
        unit = view.options.get("unit", "Amplitude" if view.kind == "waveform" else "")
        # The legend of an overlay names its signals, so it needs no title to do so.
        title = "" if view.companions else view.label
        has_room = view.kind not in plane_panels.PANELS and not self.close_up
        axes.set(title=style.shown(title, 70 if has_room else 40), ylabel=style.shown(unit, 24))
        time = self._time(view)
        if view.kind in _AGAINST_TIME:
            self.timed.setdefault(time, []).append(axes)
        if not len(view.samples):
            style.note(axes, "no samples")
        elif view.kind in _AGAINST_TIME:
            _AGAINST_TIME[view.kind](axes, view, time)
        elif view.kind == "spectrum":
            spectrum_panels.spectrum(axes, view, self.method, self.sample_rate)
        elif view.kind in plane_panels.PANELS:
            self.planes.append(axes)
            plane_panels.PANELS[view.kind](axes, view)
        elif view.kind == "bins":
            spectrum_panels.bins(axes, view)
        elif view.kind == "histogram":
            frame_panels.histogram(axes, view)
        elif view.kind == "vectors":
            frame_panels.vectors(axes, view)
        else:
            frame_panels.last(axes, view)

    def _share_scales(self) -> None:
        """Give one scale to waveforms of about one size, and to those that `same_scale` joins."""
        waves = [view for view in self.panels if view.kind == "waveform" and len(view.samples)]
        # An error keeps its own scale, on which its shape can be seen.
        waves = [view for view in waves if not {"limits", "minus"} & view.options.keys()]
        groups: list[list[Axes]] = []
        for view in waves:
            axes = self.panels[view]
            group = next((each for each in groups if _are_alike([*each, axes])), None)
            if group is None:
                groups.append([axes])
            else:
                group.append(axes)
        named = {each.name: axes for v, axes in self.panels.items() for each in (v, *v.companions)}
        for view, axes in self.panels.items():
            if other := named.get(view.options.get("same_scale", "")):
                joined = [group for group in groups if axes in group or other in group]
                groups = [group for group in groups if group not in joined]
                groups.append([axes, other, *itertools.chain(*joined)])
        for group in groups:
            limits = _common_limits(group)
            for axes in group:
                axes.set_ylim(limits)
            _share_frequencies(group)
        for view, axes in self.close_ups.items():
            axes.set_ylim(self.panels[view].get_ylim())

    def _align(self) -> None:
        for time, panels in self.timed.items():
            for axes in panels[1:]:
                axes.sharex(panels[0])
            time.apply(panels[0])
            if time is self.close_up:
                panels[0].locator_params("x", nbins=3)
            panels[-1].set_xlabel(time.label)
        for view, axes in self.panels.items():
            if view.kind in _AGAINST_TIME:
                notes.annotate(axes, view, "t", self._time(view).scale)
            elif view.kind not in ("spectrum", "bins"):  # which know the unit of their own axis
                notes.annotate(axes, view, "x")
        self._share_scales()
        # Spectra whose peaks are alike get one scale, so that what a system removed can be seen.
        top = max((axes.get_ylim()[1] for axes in self.spectra), default=0)
        alike = [axes for axes in self.spectra if axes.get_ylim()[1] > top - 50]
        bottom = min((axes.get_ylim()[0] for axes in alike), default=0)
        for axes in alike:
            axes.set_ylim(bottom, top)
        for axes, below in zip(self.spectra, self.spectra[1:], strict=False):
            if axes.get_xlabel() == below.get_xlabel():
                axes.set_xlabel("")
        # Panels that stand side by side have columns of their own, which line up with no others.
        self.figure.align_ylabels([each for each in self.figure.axes if each not in self.planes])


def signal_figure(views: list[SignalView], graph: Graph | None) -> Figure:
    if not views:
        raise FlowError("there is nothing to plot", "Probe a signal, or show one that is hidden.")
    if len(views) > MOST_SIGNALS:
        warn(f"only the first {MOST_SIGNALS} of {len(views)} signals are plotted")
    with style.styled():
        return _Page(views[:MOST_SIGNALS], "" if graph is None else graph.name).figure
