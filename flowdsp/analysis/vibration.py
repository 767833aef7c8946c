"""From the speed and geometry of a gear or a bearing to the frequencies at which faults show."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.arguments import checked
from flowdsp.analysis.spectra import spectrum
from flowdsp.errors import FlowError
from flowdsp.model import params

__all__ = ["Bearing", "Gear", "bearing", "damage_index", "gear"]

_COUNT = params.integer(1, 10_000)


class Gear(NamedTuple):
    """The lines of a gear in Hz. The sidebands are mesh + k * shaft for k not 0, lowest first.

    Attributes:
        shaft: The rate at which the shaft turns.
        mesh: The rate at which teeth meet.
        sidebands: The frequencies on both sides of the mesh.
    """

    shaft: float
    mesh: float
    sidebands: list[float]


def gear(rpm: float, teeth: int, orders: int = 2) -> Gear:
    """Return the lines of a gear, with `orders` sidebands on each side of the mesh.

    Args:
        rpm: The speed of the shaft, in revolutions a minute.
        teeth: The number of teeth of the gear.
        orders: The number of sidebands on each side of the mesh.
    """
    shaft = checked("rpm", params.POSITIVE, rpm) / 60
    teeth, orders = checked("teeth", _COUNT, teeth), checked("orders", _COUNT, orders)
    sidebands = [(teeth + k) * shaft for k in range(-orders, orders + 1) if k]
    return Gear(shaft, teeth * shaft, sidebands)


def damage_index(x: Any, fs: float, rpm: float, teeth: int, orders: int = 2) -> float:
    """Return the amplitude of the largest sideband of a gear over that of its mesh line.

    Each line is the highest peak of the whole signal's spectrum within 0.4 of the shaft rate of
    its place, so the speed may be a little off.

    Args:
        x: The signal, with time as axis 0.
        fs: The sample rate in Hz.
        rpm: The speed of the shaft, in revolutions a minute.
        teeth: The number of teeth of the gear.
        orders: The number of sidebands on each side of the mesh.
    """
    lines = gear(rpm, teeth, orders)
    measured = spectrum(x, fs, window="hann")
    reach = 0.4 * lines.shaft
    if measured.resolution > lines.shaft / 4:
        raise FlowError(
            f"the signal holds {lines.shaft / measured.resolution:.2g} turns of the shaft",
            "Give 4 turns or more, to tell the sidebands apart.",
        )
    if lines.mesh + reach > measured.fs / 2:
        raise FlowError(
            f"the mesh frequency, {lines.mesh:g} Hz, is beyond what fs = {measured.fs:g} Hz shows",
            "Check fs, the speed and the teeth.",
        )

    def height(frequency: float) -> float:
        peaks = measured.peaks(1, max(frequency - reach, reach), frequency + reach)
        return peaks[0].amplitude if peaks else 0.0

    sideband = max(map(height, lines.sidebands))
    mesh = height(lines.mesh)
    if mesh:
        return sideband / mesh
    return math.inf if sideband else 0.0


class Bearing(NamedTuple):
    """How often a rolling bearing's parts repeat, in Hz: BPFO, BPFI, BSF and FTF.

    A fault on a ball strikes both races, and so shows at twice `ball`.

    Attributes:
        outer_race, inner_race: The rates at which balls pass a point on each race.
        ball: The rate at which a ball spins.
        cage: The rate at which the cage turns.
    """

    outer_race: float
    inner_race: float
    ball: float
    cage: float


def bearing(
    rpm: float, balls: int, ball_diameter: float, pitch_diameter: float, contact_angle: float = 0
) -> Bearing:
    """Return the lines of a bearing whose outer race stands still; the angle is in degrees.

    Args:
        rpm: The speed of the shaft, in revolutions a minute.
        balls: The number of balls or rollers.
        ball_diameter, pitch_diameter: The diameters of a ball and of the circle through the balls'
            centres, in the same unit.
        contact_angle: The angle of the load on a ball from the radial plane, in degrees.
    """
    shaft = checked("rpm", params.POSITIVE, rpm) / 60
    balls = checked("balls", _COUNT, balls)
    ratio = checked("ball_diameter", params.POSITIVE, ball_diameter)
    ratio /= checked("pitch_diameter", params.POSITIVE, pitch_diameter)
    if ratio >= 1:
        raise FlowError("the balls are no smaller than their circle", "Exchange the diameters.")
    angle = np.radians(checked("contact_angle", params.REAL, contact_angle))
    contact_ratio = ratio * math.cos(angle)
    cage = shaft * (1 - contact_ratio) / 2
    return Bearing(
        outer_race=balls * cage,
        inner_race=balls * (shaft - cage),
        ball=shaft * (1 - contact_ratio**2) / (2 * ratio),
        cage=cage,
    )
