"""From linear systems to a figure: magnitude, phase, delay, poles and zeros, impulse and step."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, NullFormatter

from flowdsp.analysis.linear.margins import Margins
from flowdsp.analysis.linear.masks import Mask
from flowdsp.analysis.linear.system import LinearSystem, OpenLoop
from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.decibels import decibels
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, brief
from flowdsp.model import params
from flowdsp.render.plots import style
from flowdsp.render.plots.margin_marks import crossovers, mark_margins

_FORBIDDEN = {"facecolor": "#c0392b1c", "edgecolor": "#c0392b", "linewidth": 0.7, "zorder": 1.5}
#: The most samples of an impulse response that are looked at.
_LONGEST = 2**19


class Span(NamedTuple):
    """The frequencies in sight, in Hz, and whether their axis is logarithmic."""

    low: float
    high: float
    log: bool = False

    @classmethod
    def read(cls, band: Any, log: bool) -> Span:
        """Return the span of a band that a user gave."""
        ends = params.read("band", params.VECTOR, band, {}).real
        if len(ends) != 2 or not ends[0] < ends[1] or (log and ends[0] <= 0):
            raise FlowError(
                f"{brief(band)} is not a band to plot",
                "Give (low, high) in Hz. On a logarithmic axis, low must be above 0.",
            )
        return cls(float(ends[0]), float(ends[1]), log)

    def grid(self, points: int) -> Array:
        return (np.geomspace if self.log else np.linspace)(self.low, self.high, points)

    def apply(self, axes: Axes, fs: float | None) -> float:
        """Label an axis, and return what its frequencies are divided by."""
        scale, label = style.frequency_unit(0 if self.log else max(self.high, -self.low), fs)
        if self.log:
            axes.set_xscale("log")
            plain = "{x:g}" if fs == 1 or self.high < 100 else EngFormatter(sep="")
            axes.xaxis.set_major_formatter(plain)
            axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set(xlim=(self.low / scale, self.high / scale), xlabel=label)
        return scale


def _roots(system: TransferFunction) -> tuple[Array, Array] | None:
    try:
        return system.zeros, system.poles
    except FlowError:
        return None


def _margins(system: TransferFunction) -> Margins | None:
    if isinstance(system, OpenLoop) and system.is_real and _roots(system):
        return system.margins
    return None


def _usual_span(system: TransferFunction, log: bool) -> Span:
    """From 0 to fs/2, or the first teeth of a comb that has too many to see."""
    top = system.fs / 2
    if log:
        # A loop may be sampled far faster than it responds, and its crossovers must be in sight.
        margins = _margins(system)
        slowest = min(crossovers(margins), default=top) if margins else top
        return Span(min(top / 2000, slowest / 10), top, True)
    lags = np.r_[np.flatnonzero(system.b), np.flatnonzero(system.a)]
    comb_delay = np.gcd.reduce(lags[lags > lags.min()] - lags.min(), initial=0)
    if comb_delay > 200:
        top = 8 * system.fs / comb_delay
    return Span(0 if system.is_real else -top, top)


def _frequencies(system: TransferFunction, span: Span) -> Array:
    """An even grid, made finer round each sharp resonance and notch."""
    f = span.grid(int(np.clip(16 * system.order, 2000, 2**15)) + 1)
    found = _roots(system) if system.order <= 200 else None
    if found:
        zeros, poles = found
        roots = np.r_[zeros, poles[abs(abs(poles) - 1) > 1e-9]]
        sharp = roots[abs(abs(roots) - 1) < 0.02, None]
        # A root's distance from the unit circle is about the half-width of its peak, in radians.
        widths = np.maximum(abs(abs(sharp) - 1), 1e-7)
        angles = np.angle(sharp) + widths * np.sinh(np.linspace(-4, 4, 33))
        near = angles.ravel() * system.fs / (2 * np.pi)
        f = np.union1d(f, near[(near > span.low) & (near < span.high)])
    return f


def _unwrapped(h: Array, delay: Array, w: Array) -> Array:
    """Return the phase in degrees, following the group delay past turns between grid points."""
    fall = np.r_[0, np.cumsum(np.diff(w) * np.nan_to_num(delay[1:] + delay[:-1]) / 2)]
    rest = np.angle(h) + fall
    # Steps are wrapped to just above -pi, so that the jump of half a turn at a null goes upward.
    steps = (np.diff(rest) + np.pi - 1e-2) % (2 * np.pi) - np.pi + 1e-2
    return np.asarray(np.degrees(np.r_[rest[0], rest[0] + np.cumsum(steps)] - fall))


def _draw_mask(axes: Axes, mask: Mask, fs: float, scale: float) -> None:
    passbands, stopbands = mask.bands(fs)
    for band in np.array(passbands) / scale:
        axes.fill_between(band, mask.peak, 1e3, **_FORBIDDEN)  # type: ignore[arg-type]
        axes.fill_between(band, -1e3, -mask.ripple, **_FORBIDDEN)  # type: ignore[arg-type]
    for band in np.array(stopbands) / scale:
        axes.fill_between(band, -mask.atten, 1e3, **_FORBIDDEN)  # type: ignore[arg-type]


def limit_height(axes: Axes, low: float, high: float, least: float) -> None:
    if math.isfinite(low) and math.isfinite(high):
        margin = max(0.08 * (high - low), (least - (high - low)) / 2)
        axes.set_ylim(low - margin, high + margin)


class _Curves(NamedTuple):
    f: Array
    db: Array
    phase: Array
    delay: Array


def frequency_curves(system: TransferFunction, span: Span) -> _Curves:
    f = _frequencies(system, span)
    h, delay = system.frequency_response(f), system.group_delay(f)
    db = style.drawable(decibels(h, style.LEAST_AMPLITUDE))
    # Phase and delay mean nothing at a null.
    clear = db > np.fmax.reduce(db) - 240
    if not clear.any():
        return _Curves(f, db, db * np.nan, db * np.nan)
    phase = _unwrapped(h[clear], delay[clear], 2 * np.pi * f[clear] / system.fs)
    # The curves bridge a null, but they end where the response has sunk out of reach for good.
    phase, delay = (np.interp(f, f[clear], y, np.nan, np.nan) for y in (phase, delay[clear]))
    return _Curves(f, db, phase, delay)


def _magnitude_limits(axes: Axes, curves: list[_Curves], mask: Mask | None) -> None:
    top = np.fmax.reduce(np.concatenate([c.db for c in curves]))
    bottom = max(np.fmin.reduce(np.concatenate([c.db for c in curves])), top - 100)
    # The floor is set by the stopband's lobes, not by the nulls between them.
    usual = np.concatenate(
        [np.interp(np.linspace(c.f[0], c.f[-1], 999), c.f, c.db) for c in curves]
    )
    typical = np.median(np.nan_to_num(usual, nan=top))
    if typical < top - 75:
        bottom = min(bottom, typical - 25)
    bottom = max(bottom, top - 160, min(typical - 40, top - 60))
    if mask:
        top, bottom = max(top, mask.peak), -mask.atten - 30
    limit_height(axes, bottom, top, 2)


def draw_roots(axes: Axes, roots: Array, marker: str, colour: str) -> None:
    """Mark poles (x) or zeros (o), and write how many coincide."""
    places = Counter(roots.round(7).tolist())
    stride = max(math.ceil(len(places) / 4000), 1)
    z = np.array(list(places), complex)[::stride]
    if len(z) <= 40:
        size = 6.0
    elif len(z) <= 150:
        size = 3.5
    else:
        size = 1.5
    axes.plot(z.real, z.imag, marker, color=colour, fillstyle="none", ms=size, mew=size / 6)
    offset = (4, 4) if marker == "o" else (4, -10)
    for place, count in places.items():
        if count > 1 and (len(z) <= 60 or place == 0):
            where = (place.real, place.imag)
            axes.annotate(
                str(count), where, offset, textcoords="offset points", color=colour, size=7.5
            )


def pole_zero_map(axes: Axes, systems: list[TransferFunction], colours: Sequence[str] = ()) -> None:
    turn = np.linspace(0, 2 * np.pi, 361)
    axes.plot(np.cos(turn), np.sin(turn), color=style.GREY, linewidth=0.7)
    reach = 1.0
    radii = []
    for system, colour in zip(systems, colours or style.COLOURS, strict=False):
        found = _roots(system)
        if found is None:
            style.note(axes, "too many to find")
            continue
        zeros, poles = found
        draw_roots(axes, zeros, "o", colour)
        draw_roots(
            axes, poles, "x", style.COLOURS[1] if len(systems) == 1 and not colours else colour
        )
        # The map grows to show an unstable pole, but not a distant zero.
        for radius, farthest in ((abs(zeros), 3), (abs(poles), 1e6)):
            reach = max(reach, radius[radius <= farthest].max(initial=0))
            radii.append(radius)
    beyond = sum(np.count_nonzero(each > 1.15 * reach) for each in radii)
    title = "Poles × and zeros ○"
    axes.set_title(f"{title} ({beyond} out of sight)" if beyond else title)
    ends = (-1.15 * reach, 1.15 * reach)
    axes.set(xlim=ends, ylim=ends, xlabel="Real", ylabel="Imaginary")
    axes.set_aspect("equal", "box", anchor="W")
    axes.locator_params(nbins=5)


def _duration(system: TransferFunction) -> int:
    """Return how many samples show an impulse response until it has all but died away."""
    count = min(4 * system.order + 24, _LONGEST)
    if len(system.a) == 1:
        return min(max(system.order + 3, 8), _LONGEST)
    if system.stability != "stable":
        return count
    while True:
        count = min(count * 16, _LONGEST)
        sizes = abs(system.impulse_response(count))
        last = 0
        if sizes[1:].any():
            # The second largest sample sets the scale, as a direct path may dwarf the tail.
            negligible = sizes < 0.004 * np.sort(sizes)[-2]
            last = int(np.flatnonzero(~negligible)[-1])
        if last < count // 2 or count == _LONGEST:
            return min(max(round(1.1 * last), 16), count)


def _time_panels(impulse: Axes, step: Axes, systems: list[TransferFunction]) -> None:
    n = np.arange(max(map(_duration, systems)))
    impulse_responses = [system.impulse_response(len(n)) for system in systems]
    step_responses = [system.step_response(len(n)) for system in systems]
    for axes, title, responses in (
        (impulse, "Impulse response", impulse_responses),
        (step, "Step response", step_responses),
    ):
        split = len(systems) == 1 and not systems[0].is_real
        curves = [responses[0].real, responses[0].imag] if split else [y.real for y in responses]
        pairs = zip(curves, style.COLOURS, strict=False)
        handles = [style.sequence(axes, n, y, colour, most=56) for y, colour in pairs]
        if split:
            axes.legend(handles, ["real", "imaginary"], loc="center right", frameon=True)
        axes.set(title=title, xlabel="Sample n", xmargin=0.02)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=True))


def _passband(mask: Mask, fs: float) -> Span:
    bands = mask.bands(fs)[0] or [(0, fs / 2)]
    low, high = bands[0][0], bands[-1][1]
    return Span(max(low - 0.1 * (high - low), 0), min(high + 0.1 * (high - low), fs / 2))


def _narrow_part(curves: _Curves) -> Span | None:
    """Return the band round the only resonances, if it is too thin to see in the whole."""
    f, delay = curves.f, np.nan_to_num(abs(curves.delay))
    sharp = f[delay > 0.02 * delay.max()]
    if len(sharp) < 2:
        return None
    width = sharp[-1] - sharp[0]
    if width > 0.02 * (f[-1] - f[0]):
        return None
    return Span(max(sharp[0] - width, f[0]), min(sharp[-1] + width, f[-1]))


def _detail(axes: Axes, systems: list[TransferFunction], span: Span, mask: Mask | None) -> None:
    scale = span.apply(axes, systems[0].fs)
    curves = [frequency_curves(system, span) for system in systems]
    for each, colour in zip(curves, style.COLOURS, strict=False):
        axes.plot(each.f / scale, each.db, color=colour)
    axes.set(title="Passband" if mask else "Detail", ylabel="dB")
    axes.locator_params("x", nbins=4)
    if mask:
        _draw_mask(axes, mask, systems[0].fs, scale)
        room = 0.5 * (mask.ripple + abs(mask.peak))
        axes.set_ylim(-mask.ripple - room, mask.peak + room)
    else:
        _magnitude_limits(axes, curves, None)


def _title(systems: list[TransferFunction]) -> str:
    """Name the path, if all the systems lead to the same output of one graph."""
    first = systems[0]
    title = ""
    paths = [system for system in systems if isinstance(system, LinearSystem)]
    if len(paths) == len(systems) and len({(path.graph.name, path.target) for path in paths}) == 1:
        title = f"{paths[0].graph.name}: {paths[0].source} → {paths[0].target}"
        if isinstance(first, OpenLoop):
            # An integrator makes the opened loop marginal, which says nothing of the closed one.
            return f"{first.graph.name}: the loop opened at {first.source}"
    if len(systems) == 1 and first.stability != "stable":
        title += f" ({first.stability})"
    return title.strip()


def check_count(count: int) -> None:
    """Refuse to compare more systems, or spectra, than there are colours."""
    if count > len(style.COLOURS):
        raise FlowError(f"{count} systems are too many", f"Compare {len(style.COLOURS)}.")


def response_figure(
    systems: Mapping[str, TransferFunction],
    *,
    mask: Mask | None = None,
    band: tuple[float, float] | None = None,
    log: bool = False,
    title: str = "",
) -> Figure:
    """Return the figure of a system, or of several in the same panels.

    Args:
        mask: By default that of the first system.
        band: The frequencies to show, in Hz.
        log: Make the frequency axis logarithmic.
        title: By default it names the path through a graph.
    """
    check_count(len(systems))
    each = list(systems.values())
    first = each[0]
    if isinstance(first, LinearSystem):
        mask = mask or first.mask
    spans = [_usual_span(system, log) for system in each]
    low, high = band or (min(s.low for s in spans), max(s.high for s in spans))
    span = Span(low, high, log)
    with style.styled():
        figure = style.new_figure(7.6, title or _title(each))
        curves = [frequency_curves(system, span) for system in each]
        detail = _passband(mask, first.fs) if mask else _narrow_part(curves[0])
        mosaic: Any = [
            ["magnitude"] * 4 + ["detail" if detail else "magnitude"] * 2,
            ["phase"] * 3 + ["delay"] * 3,
            ["roots"] * 2 + ["impulse"] * 2 + ["step"] * 2,
        ]
        panels = figure.subplot_mosaic(mosaic, height_ratios=[2.5, 1.7, 2.3])
        _frequency_panels(panels, curves, span, first.fs, list(systems))
        if mask:
            _draw_mask(
                panels["magnitude"], mask, first.fs, span.apply(panels["magnitude"], first.fs)
            )
        if detail:
            _detail(panels["detail"], each, detail, mask)
        _magnitude_limits(panels["magnitude"], curves, mask)
        if len(each) == 1 and (margins := _margins(first)):
            scale = span.apply(panels["phase"], first.fs)
            mark_margins(panels["magnitude"], panels["phase"], margins, scale)
        pole_zero_map(panels["roots"], each)
        _time_panels(panels["impulse"], panels["step"], each)
    return figure


def _frequency_panels(
    panels: Mapping[Any, Axes], curves: list[_Curves], span: Span, fs: float, names: list[str]
) -> None:
    for key, title, unit, field in (
        ("magnitude", "Magnitude", "dB", "db"),
        ("phase", "Phase", "Degrees", "phase"),
        ("delay", "Group delay", "Samples", "delay"),
    ):
        axes = panels[key]
        scale = span.apply(axes, fs)
        axes.set(title=title, ylabel=unit)
        handles = [
            axes.plot(c.f / scale, getattr(c, field), color=colour)[0]
            for c, colour in zip(curves, style.COLOURS, strict=False)
        ]
        if key == "magnitude":
            style.legend(axes, handles, names)
        elif not span.log:
            axes.locator_params("x", nbins=6)
    # Spikes of delay at the nulls would flatten the part that matters.
    loud = np.concatenate([c.delay[c.db > np.fmax.reduce(c.db) - 60] for c in curves])
    limit_height(
        panels["delay"], np.fmin.reduce(loud, initial=0), np.fmax.reduce(loud, initial=0), 1
    )


def measured_figure(f: Array, h: Array, fs: float, title: str, log: bool = False) -> Figure:
    """Return the figure of a response that was measured at some frequencies."""
    with style.styled():
        figure = style.new_figure(4.6, title)
        top, bottom = figure.subplots(2, height_ratios=[3, 2])
        db = decibels(h, style.LEAST_AMPLITUDE)
        phase = np.where(db > db.max() - 100, np.degrees(np.unwrap(np.angle(h))), np.nan)
        for axes, y, name, unit in (
            (top, db, "Magnitude", "dB"),
            (bottom, phase, "Phase", "Degrees"),
        ):
            scale = Span(f.min(), f.max(), log).apply(axes, fs) if np.ptp(f) else 1
            axes.plot(f / scale, y, ".-", color=style.COLOURS[0], markersize=3)
            axes.set(title=f"{name}, measured", ylabel=unit)
        limit_height(top, max(db.min(), db.max() - 120), db.max(), 2)
    return figure
