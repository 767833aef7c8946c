"""Figures of signals taken apart: spectra, spectrograms, Fourier series and wavelet expansions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from flowdsp.analysis.fourier import Series
from flowdsp.analysis.spectra import Spectrogram, Spectrum
from flowdsp.analysis.wavelets import Expansion
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, warn
from flowdsp.render.plots import style
from flowdsp.render.plots.response_figure import Span, limit_height

#: How far below its highest level a spectrum and a spectrogram are shown, in dB.
_SPECTRUM_RANGE, _SPECTROGRAM_RANGE = 140, 80
#: The most frames, and the most bins, that the picture of a spectrogram has.
_MOST_CELLS = 1000


def _channels(name: str, values: Array, axes: int) -> dict[str, Array]:
    """Return each channel under a name of its own. The channels follow so many other axes."""
    if values.ndim == axes:
        return {name: values}
    columns = values.reshape(*values.shape[:axes], -1)
    return {f"{name} channel {k}".strip(): columns[..., k] for k in range(columns.shape[-1])}


def _first_few(curves: dict[str, Any]) -> dict[str, Any]:
    most = len(style.COLOURS)
    if len(curves) > most:
        warn(f"only the first {most} of {len(curves)} channels are plotted")
    return dict(list(curves.items())[:most])


def _span(spectrum: Spectrum | Spectrogram, band: Any, log: bool) -> Span:
    if band is not None:
        return Span.read(band, log)
    top = spectrum.fs / 2
    if log:
        return Span(min(spectrum.resolution, top / 10), top, True)
    return Span(0 if spectrum.one_sided else -top, top)


def _bins_in_sight(spectrum: Spectrum | Spectrogram, span: Span) -> tuple[Array, Array]:
    """Return the frequencies within a span in rising order, and the numbers of their bins."""
    f = spectrum.f
    if not spectrum.one_sided and span.high <= spectrum.fs / 2:
        f = np.where(f > spectrum.fs / 2, f - spectrum.fs, f)
    order = np.argsort(f)
    slack = spectrum.resolution / 2
    bins = order[(f[order] >= span.low - slack) & (f[order] <= span.high + slack)]
    if not len(bins):
        raise FlowError(
            f"the spectrum has no bin from {span.low:g} to {span.high:g} Hz",
            f"Choose a band below {spectrum.f[-1]:g} Hz.",
        )
    return f[bins], bins


def _draw_phase(axes: Axes, x: Array, phase: Array, amplitude: Array, colour: str) -> None:
    """Draw the phase of the lines that are strong enough to have one."""
    strong = amplitude > 1e-9 * amplitude.max()
    if strong.any():
        style.stems(axes, x[strong], phase[strong], colour)
    axes.set(title="Phase", ylabel="Degrees", ylim=(-200, 200), yticks=range(-180, 181, 90))


def spectra_figure(spectra: Mapping[str, Spectrum], band: Any, log: bool) -> Figure:
    """Return spectra in dB. A short DFT is drawn as stems instead, with its phase below."""
    spans = [_span(spectrum, band, log) for spectrum in spectra.values()]
    span = Span(min(each.low for each in spans), max(each.high for each in spans), log)
    curves: dict[str, Any] = {}
    for name, spectrum in spectra.items():
        f, bins = _bins_in_sight(spectrum, span)
        curves |= {key: (f, db) for key, db in _channels(name, spectrum.db[bins], 1).items()}
    curves = _first_few(curves)
    with style.styled():
        if len(curves) == 1 and spectrum.phase is not None and len(spectrum.f) <= style.MOST_STEMS:
            return _short_dft_figure(f, spectrum.amplitude[bins], spectrum.phase[bins], spectrum.fs)
        figure = style.new_figure(3.8)
        axes = figure.subplots()
        scale = span.apply(axes, max(each.fs for each in spectra.values()))
        lines = [
            axes.plot(f / scale, style.drawable(db), color=colour, linewidth=0.9, alpha=0.9)[0]
            for (f, db), colour in zip(curves.values(), style.COLOURS, strict=False)
        ]
        levels = np.concatenate([db for _, db in curves.values()])
        top = np.fmax.reduce(levels)
        limit_height(axes, max(np.percentile(levels, 0.5), top - _SPECTRUM_RANGE), top, 10)
        axes.set(title="Spectrum", ylabel="Amplitude (dB)")
        style.legend(axes, lines, list(curves))
    return figure


def _short_dft_figure(f: Array, amplitude: Array, phase: Array, fs: float) -> Figure:
    figure = style.new_figure(4.6)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    scale, label = style.frequency_unit(abs(f).max(), fs)
    style.stems(top, f / scale, amplitude.ravel(), style.COLOURS[0])
    top.set(title="Spectrum", ylabel="Amplitude", xmargin=0.02)
    _draw_phase(bottom, f / scale, phase.ravel(), amplitude.ravel(), style.COLOURS[0])
    bottom.set(xlabel=label, xmargin=0.02)
    return figure


def _pooled(places: Array, levels: Array, axis: int) -> tuple[Array, Array]:
    """Return fewer cells along an axis, each with the highest of its levels, so clicks show."""
    starts = np.arange(0, len(places), -(-len(places) // _MOST_CELLS))
    return places[starts], np.fmax.reduceat(levels, starts, axis=axis)


def spectrogram_figure(spectrograms: Mapping[str, Spectrogram], band: Any, log: bool) -> Figure:
    """Return a map of levels against time and frequency for each channel, on one scale."""
    maps: dict[str, Any] = {}
    for name, each in spectrograms.items():
        maps |= {key: (each, db) for key, db in _channels(name, each.db, 2).items()}
    maps = _first_few(maps)
    top = max(np.fmax.reduce(db, axis=None) for _, db in maps.values())
    with style.styled():
        figure = style.new_figure(1.2 + 2.4 * len(maps))
        panels = figure.subplots(len(maps), squeeze=False)[:, 0]
        for axes, (name, (each, db)) in zip(panels, maps.items(), strict=True):
            span = _span(each, band, log)
            f, bins = _bins_in_sight(each, span)
            f, db = _pooled(f, db[:, bins], 1)
            t, db = _pooled(each.t, db, 0)
            scale, label = style.frequency_unit(span.high, each.fs)
            levels = {"vmin": top - _SPECTROGRAM_RANGE, "vmax": top}
            picture = axes.pcolormesh(t, f / scale, db.T, cmap="magma", rasterized=True, **levels)
            axes.set(yscale="log" if log else "linear", ylim=(span.low / scale, span.high / scale))
            if log:
                axes.yaxis.set_major_formatter("{x:g}")
                axes.yaxis.set_minor_formatter(NullFormatter())
            axes.set(xlabel="Sample n" if each.fs == 1 else "Time (s)", ylabel=label)
            axes.set_title(style.shown(name) or "Spectrogram")
            axes.grid(False)
            figure.colorbar(picture, ax=axes, label="Amplitude (dB)", pad=0.01)
    return figure


def series_figure(series: Mapping[str, Series]) -> Figure:
    """Return two periods of the sum of the harmonics, and their amplitudes and phases."""
    period = max(each.period for each in series.values())
    t = np.linspace(-period, period, style.MOST_POINTS)
    scale, label = style.frequency_unit(max(each.f[-1] for each in series.values()))
    with style.styled():
        figure = style.new_figure(5.2)
        mosaic: Any = [["sum", "sum"], ["amplitude", "phase"]]
        panels = figure.subplot_mosaic(mosaic)
        lines = []
        for each, colour in zip(series.values(), style.COLOURS, strict=False):
            lines += panels["sum"].plot(t, each.at(t), color=colour)
        # The longest series is drawn first, so that it hides none of the shorter ones.
        coloured = zip(series.values(), style.COLOURS, strict=False)
        for each, colour in sorted(coloured, key=lambda pair: -len(pair[0].c)):
            style.stems(panels["amplitude"], each.f / scale, each.amplitude, colour)
            _draw_phase(panels["phase"], each.f / scale, each.phase, each.amplitude, colour)
        panels["sum"].set(title="Sum of the harmonics", xlabel="Time (s)")
        style.legend(panels["sum"], lines, list(series))
        panels["amplitude"].set(title="Amplitude", xlabel=label, xmargin=0.03)
        panels["phase"].set(xlabel=label, xlim=panels["amplitude"].get_xlim())
    return figure


def expansion_figure(expansions: Mapping[str, Expansion]) -> Figure:
    """Return the function that a wavelet expansion stands for, and its coefficients."""
    t = np.linspace(0, 1, 2048, endpoint=False)
    with style.styled():
        figure = style.new_figure(4.8)
        top, bottom = figure.subplots(2)
        lines = []
        for each, colour in zip(expansions.values(), style.COLOURS, strict=False):
            lines += top.plot(t, each.at(t), color=colour)
            style.sequence(bottom, np.arange(len(each.w)), each.w, colour)
        top.set(title="Approximation", xlabel="t")
        style.legend(top, lines, list(expansions))
        bottom.set(title="Wavelet coefficients", xlabel="Index, from coarse to fine", xmargin=0.02)
        bottom.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
