"""`realize` and the `filter` block: from coefficients to a graph in a chosen structure."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.design.coefficients import Array, Coefficients, polynomial_at
from flowdsp.design.designed_filter import Design
from flowdsp.design.first_order_sections import first_order_sections
from flowdsp.engine.simulator import simulate
from flowdsp.errors import FlowError, warn
from flowdsp.model import params
from flowdsp.model.expressions import plain
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import uncollected
from flowdsp.model.params import Param
from flowdsp.model.signals import Signal
from flowdsp.structures import filter_forms

#: The forms that are wired from one numerator and one denominator.
_FORMS: dict[str, filter_forms.Form] = {
    "direct1": filter_forms.direct1,
    "direct2": filter_forms.direct2,
    "transposed1": filter_forms.transposed1,
    "transposed2": filter_forms.transposed2,
    "transversal": filter_forms.transversal,
    "linear_phase": filter_forms.linear_phase,
}
#: A longer FIR filter gets a warning that points to `convolve`.
_MOST_WIRED_TAPS = 4096
SECTIONS = ("direct1", "direct2", "transposed1", "transposed2")
STRUCTURES = (
    *SECTIONS,
    "cascade",
    "parallel",
    "lattice",
    "transversal",
    "linear_phase",
    "first_order",
)
_STRUCTURE = params.optional(params.choice(*STRUCTURES))
_PAST = params.optional(
    params.Kind("a list of numbers", lambda x: params.VECTOR.convert(x if np.size(x) else 0))
)


@uncollected()
def realize(
    filter: Any,
    structure: str | None = None,
    *,
    section: str = "direct2",
    fs: float | None = None,
    name: str | None = None,
    x_past: Any = None,
    y_past: Any = None,
) -> Graph:
    """Return a filter as a graph of gains, adders and delays, with input `x` and output `y`.

    Args:
        filter: A design, ``(b, a)``, ``(zeros, poles, gain)``, a SciPy sos array, or FIR taps.
        structure: The name of the structure. By default it is transversal for an FIR filter, and
            cascade for any other.
        section: The form of each section of a cascade or a parallel structure.
        fs: The sample rate in Hz. By default it is the design's.
        name: The name of the new graph.
        x_past, y_past: Initial conditions: x(-1), x(-2), ... and y(-1), y(-2), ...
    """
    filter = Coefficients.of(filter)
    structure = params.read("structure", _STRUCTURE, structure, {})
    structure = structure or ("transversal" if filter.is_fir else "cascade")
    section = params.read("section", params.choice(*SECTIONS), section, {})
    graph = Graph(name or structure, filter.fs if fs is None else fs)
    graph.output("y", _wired(graph.input("x"), filter, structure, section))
    if isinstance(filter, Design):
        graph.description = f"{filter.title}."
        if filter.mask:
            graph.show["y"] = {"mask": filter.mask}
    xs, ys = _past("x_past", x_past), _past("y_past", y_past)
    if xs.any() or ys.any():
        _start_from(graph, filter, structure, xs, ys)
    return graph


def _check_size(filter: Coefficients) -> None:
    """Refuse, before wiring it, an FIR filter with too many blocks: each tap takes two."""
    taps = np.count_nonzero(filter.b) if filter.is_fir else 0
    if 2 * taps >= limits.BLOCKS:
        raise FlowError(
            f"a filter of {taps} taps expands to more than {limits.BLOCKS} blocks",
            "Use fewer taps, or convolve by FFT, with frame, fft and overlap_add.",
        )


def _wired(x: Signal, filter: Coefficients, structure: str, section: str) -> Signal:
    _check_size(filter)
    if structure == "cascade":
        return filter_forms.cascade(x, filter.sections, _FORMS[section])
    if structure == "first_order":
        return filter_forms.cascade(x, first_order_sections(filter), _FORMS[section])
    if structure == "parallel":
        return filter_forms.parallel(x, filter, _FORMS[section])
    if structure == "lattice":
        return filter_forms.lattice(x, filter)
    if structure in SECTIONS:
        _check_polynomial(filter, structure)
    return _FORMS[structure](x, filter.b, filter.a, "")


def _past(name: str, given: Any) -> Array:
    samples = params.read(name, _PAST, plain(given), {})
    return np.zeros(0) if samples is None else samples


def _check_polynomial(filter: Coefficients, structure: str) -> None:
    """Warn if rounding the one long denominator of a stable filter ruins it."""
    if len(filter.factors) == 1 or filter.is_fir or filter.pole_radius >= 1:
        return
    # Rounding changes A(z) by about eps * sum |a|, to be set against its least size on the circle.
    turn = np.exp(-1j * np.angle(filter.zpk[1]))
    least = np.prod([abs(polynomial_at(a, turn)) for _, a in filter.factors], axis=0).min()
    change = np.finfo(float).eps / 2 * abs(filter.a).sum()
    if change < 1e-3 * least:
        return
    radius = abs(np.roots(filter.a)).max()
    fault = "on the verge of being numerically unstable: rounding may change its gain by 0.1 %"
    if radius >= 1:
        fault = f"numerically unstable: rounding moves a pole to radius {radius:.6g}"
    warn(
        f"the design is stable, but as a {structure} structure it is {fault}. "
        "Use the cascade structure."
    )


def _start_from(graph: Graph, filter: Coefficients, structure: str, xs: Array, ys: Array) -> None:
    """Fill the delays so that the filter goes on from these past inputs and outputs."""
    lengths = {n: s.params.get("length", 1) for n, s in graph.blocks.items() if s.type == "delay"}
    if structure in ("direct1", "transversal", "linear_phase"):
        for name, length in lengths.items():
            # These structures name each delay for its signal and its lag, as x3 or y1.
            past = xs if name[0] == "x" else ys
            lag = int(name[1:])
            if past[lag - length : lag].any():
                graph.spec(name).params["initial"] = past[lag - length : lag].tolist()
        return
    from scipy.signal import lfilter, lfiltic

    # Elsewhere the states are those whose response to no input is the same as direct form I's.
    b, a = filter.b, filter.a
    states = sum(lengths.values())
    count = 2 * (len(a) + len(b)) + states
    if max(len(a), len(b)) == 1:
        return
    wanted = lfilter(b, a, np.zeros(count), zi=lfiltic(b, a, ys, xs))[0]
    # One run with a channel for each state gives the response to each state alone.
    probe = graph.copy()
    units = np.split(np.eye(states), np.cumsum(list(lengths.values()))[:-1])
    for name, rows in zip(lengths, units, strict=True):
        probe.spec(name).params["initial"] = rows.tolist()
    responses = simulate(probe, np.zeros(count), engine="reference")["y"]
    solution = np.linalg.lstsq(responses, wanted, rcond=None)[0]
    if abs(responses @ solution - wanted).max() > 1e-7 * abs(wanted).max():
        raise FlowError(
            f"no state of the {structure} structure matches these initial conditions",
            "Use direct1, whose delays hold exactly the past inputs and outputs.",
        )
    for name, rows in zip(lengths, units, strict=True):
        graph.spec(name).params["initial"] = (rows @ solution).tolist()


class Realized(Generator):
    """A generator of a filter in a chosen structure."""

    structure = Param(_STRUCTURE, None, "By default transversal for FIR, and cascade for IIR.")
    section = Param(params.choice(*SECTIONS), "direct2", "The form of each second-order section.")


class Filter(Realized, name="filter"):
    """A filter with given coefficients, wired from gains, adders and delays.

    y(n) = (b0 x(n) + b1 x(n-1) + ... - a1 y(n-1) - a2 y(n-2) - ...) / a0, as in SciPy.
    """

    b = Param(params.optional(params.VECTOR), None, "The numerator.")
    a = Param(params.optional(params.VECTOR), None, "The denominator; by default [1].")
    sos = Param(params.optional(params.MATRIX), None, "Instead: rows [b0, b1, b2, a0, a1, a2].")
    x_past = Param(_PAST, None, "The inputs before time 0, newest first.")
    y_past = Param(_PAST, None, "The outputs before time 0, newest first.")

    def build(self) -> Graph:
        filter = Coefficients(self.b, self.a, sos=self.sos)
        taps = np.count_nonzero(filter.b) if filter.is_fir else 0
        _check_size(filter)  # so that a refusal comes without the warning
        if taps > _MOST_WIRED_TAPS:
            warn(
                f"a filter of {taps} taps is slow to build and to run as single blocks; "
                "the block 'convolve' gives the same samples, up to rounding, by FFTs"
            )
        return realize(
            filter, self.structure, section=self.section, x_past=self.x_past, y_past=self.y_past
        )
