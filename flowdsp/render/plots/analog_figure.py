"""The figure of analog systems, alone or beside digital ones, in Hz and seconds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.decibels import decibels
from flowdsp.design.coefficients import Array
from flowdsp.design.continuous import AnalogSystem
from flowdsp.render.plots import response_figure, style
from flowdsp.render.plots.response_figure import Span
from flowdsp.render.plots.time_panels import TimeAxis

System = AnalogSystem | TransferFunction
#: A digital response of more samples than this is drawn as a line, not as dots.
_MOST_DOTS = 150
_MOST_SAMPLES = 2**19


def _corners(system: AnalogSystem) -> Array:
    """Return the frequencies in Hz of the poles and zeros that are not at s = 0."""
    sizes = abs(np.r_[system.poles, system.zeros]) / (2 * np.pi)
    corners = sizes[sizes > 1e-12 * sizes.max(initial=0)]
    return corners if len(corners) else np.ones(1)


def _usual_span(analog: list[AnalogSystem], rates: list[float], log: bool) -> Span:
    corners = np.concatenate([_corners(system) for system in analog])
    high = corners.max() * (30 if log else 4)
    if rates:
        # A digital response ends at fs/2, and the analog one goes on a little.
        high = max(rates) * (1 if log else 0.6)
    return Span(min(corners.min(), high / 10) / 30 if log else 0, high, log)


def _response(system: System, span: Span) -> tuple[Array, Array, Array]:
    """Return frequencies, and the gain in dB and the phase in degrees at each."""
    if isinstance(system, TransferFunction):
        curves = response_figure.frequency_curves(system, span)
        below = curves.f < system.fs / 2
        return curves.f[below], curves.db[below], curves.phase[below]
    corners = _corners(system)
    f = np.union1d(span.grid(3000), corners[(corners > span.low) & (corners < span.high)])
    db = style.drawable(decibels(system.response(f), style.LEAST_AMPLITUDE))
    # Each root adds its own angle, so no turn is lost between two frequencies.
    s = 2j * np.pi * f[:, None]
    angles = np.unwrap(np.angle(s - np.r_[system.zeros, system.poles]), 1.01 * np.pi, axis=0)
    count = len(system.zeros)
    phase = np.angle(system.gain) + angles[:, :count].sum(axis=1) - angles[:, count:].sum(axis=1)
    turns = np.trunc(phase[0] / (2 * np.pi) + np.copysign(0.49, phase[0]))
    return f, db, np.degrees(phase - 2 * np.pi * turns)


def _frequency_panels(
    magnitude: Axes, phase: Axes, systems: Mapping[str, System], span: Span, rates: list[float]
) -> None:
    scale = span.apply(magnitude, None)
    span.apply(phase, None)
    lines, levels = [], []
    for system, colour in zip(systems.values(), style.COLOURS, strict=False):
        f, db, degrees = _response(system, span)
        lines += magnitude.plot(f / scale, db, color=colour)
        phase.plot(f / scale, degrees, color=colour)
        levels.append(db)
    every = np.concatenate(levels)
    top = np.fmax.reduce(every)
    response_figure.limit_height(magnitude, max(np.fmin.reduce(every), top - 100), top, 2)
    magnitude.set(title="Magnitude", ylabel="dB")
    phase.set(title="Phase", ylabel="Degrees")
    style.legend(magnitude, lines, list(systems))
    for fs in dict.fromkeys(rates):
        for axes in (magnitude, phase):
            axes.axvline(fs / 2 / scale, color=style.GREY, linestyle="--", linewidth=0.8)
        where = (fs / 2 / scale, 1)
        along = magnitude.get_xaxis_transform()
        magnitude.annotate("fs/2", where, (3, -11), along, "offset points", color=style.GREY)


def _s_plane(axes: Axes, systems: list[tuple[AnalogSystem, str]]) -> None:
    roots = np.concatenate([np.r_[system.zeros, system.poles] for system, _ in systems])
    reach = abs(roots).max(initial=0) or 1.0
    thousands = int(np.clip(math.log10(reach) // 3, 0, 3))
    scale, unit = 1000.0**thousands, ("", "k", "M", "G")[thousands] + "rad/s"
    axes.axhline(0, color=style.GREY, linewidth=0.7)
    axes.axvline(0, color=style.GREY, linewidth=0.7)
    for system, colour in systems:
        response_figure.draw_roots(axes, system.zeros / scale, "o", colour)
        response_figure.draw_roots(axes, system.poles / scale, "x", colour)
    ends = (-1.2 * reach / scale, 1.2 * reach / scale)
    axes.set(xlim=ends, ylim=ends, xlabel=f"Real ({unit})", ylabel="Imaginary")
    axes.set_title("s-plane: poles ×, zeros ○")
    axes.set_aspect("equal", "box", anchor="W")
    axes.locator_params(nbins=5)


def _duration(system: AnalogSystem) -> float:
    """Return the seconds in which the slowest term dies away, or the fastest one grows."""
    slowest_period = 1 / _corners(system).min()
    poles = np.asarray(system.poles, complex)
    decay_rates = -poles.real[abs(poles.real) > 1e-9 * abs(poles)]
    if not len(decay_rates):
        return float(4 * slowest_period)
    if decay_rates.min() < 0:
        return float(-4 / decay_rates.min())
    # Poles that lie close together die away more slowly than one alone.
    slow_count = np.count_nonzero(decay_rates < 1.5 * decay_rates.min())
    return float(min((4 + slow_count) / decay_rates.min(), 200 * slowest_period))


def _time_panels(impulse: Axes, step: Axes, systems: list[System]) -> None:
    duration = max(_duration(each) for each in systems if isinstance(each, AnalogSystem))
    time = TimeAxis.spanning(0, duration, False)
    for system, colour in zip(systems, style.COLOURS, strict=False):
        draw = style.curve
        if isinstance(system, AnalogSystem):
            t = np.linspace(0, duration, 1000)
            h, y = system.impulse_response(t), system.step_response(t)
            if len(system.zeros) == len(system.poles):
                impulse.set_title("Impulse response, without δ(t)")
        else:
            t = np.arange(min(int(duration * system.fs) + 1, _MOST_SAMPLES)) / system.fs
            # A unit sample has the area 1/fs, and an analog impulse has the area 1.
            h, y = system.impulse_response(len(t)) * system.fs, system.step_response(len(t))
            impulse.set_ylabel("h(t), and fs · h(n)")
            if len(t) <= _MOST_DOTS:
                draw = style.dots  # type: ignore[assignment]
        draw(impulse, t * time.scale, np.real(h), colour)
        draw(step, t * time.scale, np.real(y), colour)
    for axes, title in ((impulse, "Impulse response"), (step, "Step response")):
        axes.set(title=axes.get_title("left") or title, xlabel=time.label, xmargin=0.02)
        axes.locator_params("x", nbins=5)


def analog_figure(systems: Mapping[str, System], band: Any, log: bool) -> Figure:
    """Return the figure of some systems, of which at least one is analog."""
    coloured = list(zip(systems.values(), style.COLOURS, strict=False))
    analog = [(each, colour) for each, colour in coloured if isinstance(each, AnalogSystem)]
    digital = [(each, colour) for each, colour in coloured if isinstance(each, TransferFunction)]
    rates = [each.fs for each, _ in digital]
    usual = _usual_span([each for each, _ in analog], rates, log)
    span = usual if band is None else Span.read(band, log)
    title = ""
    if len(systems) == 1:
        only = analog[0][0]
        title = f"Analog system of order {len(only.poles)} ({only.stability})"
    mosaic: Any = [["magnitude"] * 3, ["phase"] * 3, ["s", "impulse", "step"]]
    if digital:
        mosaic = [["magnitude", "magnitude", "s"], ["phase", "phase", "z"]]
        mosaic = [[name for name in row for _ in range(2)] for row in mosaic]
        mosaic.append(["impulse"] * 3 + ["step"] * 3)
    with style.styled():
        figure = style.new_figure(7.6, title)
        panels = figure.subplot_mosaic(mosaic, height_ratios=[2.5, 2.5 if digital else 1.7, 2.3])
        _frequency_panels(panels["magnitude"], panels["phase"], systems, span, rates)
        _s_plane(panels["s"], analog)
        if digital:
            filters, colours = zip(*digital, strict=True)
            response_figure.pole_zero_map(panels["z"], list(filters), colours)
            title = panels["z"].get_title("left")
            panels["z"].set_title(title.replace("Poles × and zeros ○", "z-plane"))
        _time_panels(panels["impulse"], panels["step"], list(systems.values()))
    return figure
