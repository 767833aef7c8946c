"""The gain and phase margins of an opened loop, marked on its magnitude and phase panels."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from flowdsp.analysis.linear.margins import Margins
from flowdsp.render.plots import style


def crossovers(margins: Margins) -> list[float]:
    """Return the frequencies of the margins in Hz, without 0, which no logarithmic axis shows."""
    return [f for f in (margins.gain_crossover, margins.phase_crossover) if f]


def mark_margins(magnitude: Axes, phase: Axes, margins: Margins, scale: float) -> None:
    """Draw each margin as a bar from the curve to the level at which the loop would oscillate.

    Args:
        scale: What the frequencies on the axes are divided by.
    """
    if margins.phase_crossover is not None:
        text = f"gain margin {margins.gain_db:z.1f} dB"
        _bar(magnitude, margins.phase_crossover / scale, 0, -margins.gain_db, text)
    if margins.gain_crossover is None:
        return
    at = margins.gain_crossover / scale
    f, degrees = np.asarray(phase.lines[0].get_xydata()).T
    if not f[0] <= at <= f[-1]:
        return
    # The phase is unwrapped, so the level may lie whole turns away from -180 degrees.
    level = np.interp(at, f, degrees) - margins.phase_degrees
    level = 360 * np.round((level + 180) / 360) - 180
    # A dead time takes the phase through many turns, beside which the margin would vanish.
    if phase.get_ylim()[0] < level - 360:
        phase.set_ylim(level - 180, max(degrees.max(), level) + 20)
    text = f"phase margin {margins.phase_degrees:z.1f}°"
    _bar(phase, at, level, level + margins.phase_degrees, text)


def _bar(axes: Axes, at: float, level: float, curve: float, text: str) -> None:
    left, right = axes.get_xlim()
    if not left <= at <= right:
        return
    axes.axhline(level, color=style.GREY, linewidth=0.7, linestyle="--")
    [bar] = axes.plot([at, at], [level, curve], color=style.COLOURS[1], linewidth=2)
    bottom, top = axes.get_ylim()
    room = 0.05 * (top - bottom)
    axes.set_ylim(min(bottom, level - room, curve - room), max(top, level + room, curve + room))
    axes.legend([bar], [text], loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
