"""From anything that stands for a linear system to the figure of its responses."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from flowdsp.analysis.linear.masks import Mask
from flowdsp.analysis.linear.system import analyze
from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.design import continuous
from flowdsp.design.banks import Qmf
from flowdsp.design.coefficients import Coefficients
from flowdsp.design.continuous import AnalogSystem
from flowdsp.design.conversion import AntiImage, SallenKey, sallen_key_system
from flowdsp.design.designed_filter import Design
from flowdsp.design.multirate import Resampler, ResamplerStage
from flowdsp.design.prototypes import Prototype
from flowdsp.design.wiener import Predictor
from flowdsp.errors import FlowError
from flowdsp.model.graph import Graph
from flowdsp.render.plots.analog_figure import analog_figure
from flowdsp.render.plots.response_figure import Span, check_count, response_figure

System = TransferFunction | AnalogSystem
_DIGITAL = (TransferFunction, Coefficients, Graph, Qmf, Resampler, ResamplerStage, Predictor)
_ANALOG = (AnalogSystem, Prototype, SallenKey, AntiImage)


def is_system(thing: Any) -> bool:
    return isinstance(thing, (*_DIGITAL, *_ANALOG)) or _is_b_and_a(thing)


def _is_b_and_a(thing: Any) -> bool:
    """Return whether this is (b, a) with a[0] = 1, which tells it from other pairs of arrays."""
    if type(thing) is not tuple or len(thing) != 2:
        return False
    if not all(isinstance(part, list | np.ndarray) and np.ndim(part) == 1 for part in thing):
        return False
    return len(thing[1]) > 0 and bool(thing[1][0] == 1)


def _analog(thing: Any) -> AnalogSystem:
    if isinstance(thing, Prototype):
        return continuous.system(thing.num, thing.den)
    if isinstance(thing, SallenKey):
        return sallen_key_system(*thing)
    if isinstance(thing, AntiImage):
        return continuous.classic("butterworth", thing.order, thing.cutoff)
    system: AnalogSystem = thing
    return system


def _digital(thing: Any) -> TransferFunction:
    if isinstance(thing, TransferFunction):
        return thing
    if isinstance(thing, Graph):
        return analyze(thing)
    if isinstance(thing, ResamplerStage):
        return TransferFunction(thing.taps, fs=thing.fs)
    if isinstance(thing, Predictor):
        return TransferFunction(thing.taps)
    filter = Coefficients.of(thing)
    # The sections are multiplied exactly, because rounded `b` and `a` would ruin a narrow filter.
    first, *others = (TransferFunction(b, a, fs=filter.fs or 1) for b, a in filter.factors)
    return math.prod(others, start=first)


def _parts(thing: Any) -> dict[str, Any]:
    """Return the filters of a bank, the stages of a resampler, or the paths through a graph."""
    if isinstance(thing, Qmf):
        return {"h0": TransferFunction(thing.h0), "h1": TransferFunction(thing.h1)}
    if isinstance(thing, Resampler):
        return {f"stage {number}": stage for number, stage in enumerate(thing.stages, 1)}
    if isinstance(thing, Graph) and len(thing.inputs) == 1 and len(thing.outputs) > 1:
        return {output: analyze(thing, target=output) for output in thing.outputs}
    return {"": thing}


def _check_rates(systems: Mapping[str, System]) -> None:
    """Refuse to put cycles a sample and Hz on one axis."""
    rates = {name: each.fs for name, each in systems.items() if isinstance(each, TransferFunction)}
    without_rate = [name for name, fs in rates.items() if fs == 1]
    if 0 < len(without_rate) < len(rates):
        raise FlowError(
            f"'{without_rate[0]}' has no sample rate, and the other systems have one",
            "Give it one, as in fd.analysis.TransferFunction(b, a, fs=8000).",
        )


def system_figure(named: Mapping[str, Any], band: Any, log: bool | None) -> Figure:
    """Return the responses of some digital or analog systems, in the same panels."""
    systems: dict[str, System] = {}
    for name, thing in named.items():
        for part_name, part in _parts(thing).items():
            system = _analog(part) if isinstance(part, _ANALOG) else _digital(part)
            systems[f"{name} {part_name}".strip()] = system
    if not systems:
        raise FlowError("there is nothing to plot", "This resampler needs no filter.")
    check_count(len(systems))
    _check_rates(systems)
    digital = {name: each for name, each in systems.items() if isinstance(each, TransferFunction)}
    if len(digital) < len(systems):
        return analog_figure(systems, band, log is None or log)
    first = next(iter(named.values()))
    mask, title = None, ""
    if isinstance(first, Design):
        mask = Mask.read(first.mask, {}) if first.mask else None
        title = first.title if len(named) == 1 else ""
    if band is not None:
        band = Span.read(band, bool(log))[:2]
    return response_figure(digital, mask=mask, band=band, log=bool(log), title=title)
