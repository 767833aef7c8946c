"""What rounding its coefficients does to a graph's poles and response."""

from __future__ import annotations

import contextlib
import itertools

import numpy as np

from flowdsp.analysis.linear.system import LinearSystem
from flowdsp.analysis.measures import db
from flowdsp.errors import FlowError
from flowdsp.fixed.report import Movement
from flowdsp.model.netlist import Netlist

#: A pole this near the unit circle has reached it.
EDGE = 1 - 1e-9
_MOST_WAYS = 8


def _moved(before: LinearSystem, after: LinearSystem) -> Movement:
    poles = [np.unique(np.append(system.poles, 0)) for system in (before, after)]
    distances = abs(poles[0][:, None] - poles[1])
    turns = np.r_[np.linspace(0, 1, 4096, endpoint=False), np.angle(poles[0]) / (2 * np.pi)]
    h, fixed = (system.frequency_response(turns * before.fs) for system in (before, after))
    finite = np.isfinite(h) & np.isfinite(fixed)
    h, fixed = h[finite], fixed[finite]
    top = abs(h).max() or 1.0
    passband = abs(h) >= top * 10 ** (-3 / 20)
    return Movement(
        float(max(distances.min(axis=0).max(), distances.min(axis=1).max())),
        *(float(abs(each).max()) for each in poles),  # type: ignore[call-arg]
        float(db(abs(fixed - h).max() / top)),
        float(abs(db(abs(fixed[passband] / h[passband]))).max(initial=0)),
    )


def movements(original: Netlist, fixed: Netlist) -> dict[str, Movement]:
    """Return the movement of each way from an input to an output that is linear."""
    found = {}
    for way in itertools.islice(itertools.product(original.inputs, original.outputs), _MOST_WAYS):
        with contextlib.suppress(FlowError):
            before, after = (LinearSystem(n, *way, inject=False) for n in (original, fixed))
            found[" -> ".join(way)] = _moved(before, after)
    return found


def escaped(found: dict[str, Movement]) -> float | None:
    """Return the radius of a pole that rounding has put on or outside the unit circle."""
    return max(
        (m.fixed_radius for m in found.values() if m.radius < EDGE <= m.fixed_radius), default=None
    )
