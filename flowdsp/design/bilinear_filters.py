"""Butterworth, Chebyshev, elliptic and Bessel filters as second-order sections.

`sections` maps an analog prototype to z root by root, so that no long polynomial is ever formed.
`lowest_order` is the IIR order search: a specification goes in, and a `Design` comes out.
"""

from __future__ import annotations

import math

import numpy as np

from flowdsp.design import prototypes
from flowdsp.design.band_transforms import AnalogBand
from flowdsp.design.coefficients import Array, Ratio
from flowdsp.design.designed_filter import Design
from flowdsp.design.prototypes import Prototype
from flowdsp.design.s_to_z import prewarp, unwarp
from flowdsp.design.second_order_sections import balanced
from flowdsp.design.specification import Specification
from flowdsp.errors import FlowError

#: How far inside its limits a design aims, so that rounding does not carry it over them. Each is
#: tried in turn, as a share of the ripple and as dB of attenuation.
_MARGINS = (1e-10, 1e-8, 1e-6, 1e-4, 1e-2)


def sections(prototype: Prototype, band: AnalogBand, fs: float, scaling: str) -> Array:
    """Put each factor of a prototype through the band and bilinear transforms.

    With "unit" scaling the sections keep the prototype's order, each has gain 1 where the
    prototype has its DC, and any gain left over is a last section. With "peak" scaling the
    sharpest comes last, and the gain from the input to each section's output peaks at 1.
    """
    powers = np.exp(-2j * np.pi * np.arange(3) * _image_of_dc(band, fs) / fs)
    cascade: list[Ratio] = []
    for zero, pole in zip(prototype.zeros, prototype.poles, strict=True):
        for zeros, poles in _section_roots(zero, pole, band):
            b, a = _polynomial_in_z(zeros, fs), _polynomial_in_z(poles, fs)
            unstable = abs(a[2]) >= 1 or abs(a[1]) >= 1 + a[2]
            if unstable or b @ powers == 0:
                raise _too_sharp()
            cascade.append((b * abs(a @ powers) / abs(b @ powers), a))
    if scaling == "peak":
        cascade.sort(key=lambda section: section[1][2])  # a[2] is the poles' radius, squared.
        b, a = cascade[0]
        cascade[0] = (b * prototype.dc, a)
        cascade = balanced(cascade)
    elif prototype.dc != 1:
        cascade.append((np.array([prototype.dc, 0, 0]), np.array([1.0, 0, 0])))
    return np.array([np.concatenate(section) for section in cascade])


def _image_of_dc(band: AnalogBand, fs: float) -> float:
    """Return the frequency in Hz at which the filter has the prototype's DC gain."""
    if band.band == "highpass":
        return fs / 2
    if band.band == "bandpass":
        return float(unwarp(band.w0, fs))
    return 0


def _section_roots(
    zero: complex, pole: complex, band: AnalogBand
) -> list[tuple[list[complex], list[complex]]]:
    """Return the zeros and poles in s of each section that one factor of a prototype becomes."""
    zeros, poles = band.map_root(zero), band.map_root(pole)
    if not pole.imag:
        return [(zeros, poles)]
    if zero == math.inf and band.band == "bandpass":
        # Each section gets one zero at DC and one at infinity, and so is a bandpass itself.
        return [(zeros, [p, p.conjugate()]) for p in poles]
    return [([z, z.conjugate()], [p, p.conjugate()]) for z, p in zip(zeros, poles, strict=True)]


def _polynomial_in_z(roots: list[complex], fs: float) -> Array:
    """Return the polynomial in 1/z, with 3 coefficients, that has these one or two roots in s."""
    mapped = [-1 if s == math.inf else (2 * fs + s) / (2 * fs - s) for s in roots]
    first = mapped[0]
    second = mapped[1] if len(mapped) == 2 else 0
    product = (first * second).real
    if len(roots) == 2 and all(s == math.inf or s.real == 0 for s in roots):
        product = round(product)  # This keeps the roots exactly on the unit circle.
    # The terms 0.0 turn a negative zero into a plain one.
    return np.array([1, 0.0 - (first + second).real, product + 0.0])


def _too_sharp() -> FlowError:
    return FlowError(
        "the poles of this filter are too near the unit circle for 64-bit coefficients",
        "Widen its bands and transitions, lower its order, or lower the sample rate first.",
    )


def lowest_order(
    asked: Specification, family: str, center: float | None, estimate: bool, scaling: str
) -> Design:
    """Return the filter of lowest order that is measured to meet a specification.

    With `estimate`, return the filter of Tan & Jiang's formulas, without measuring it.
    """
    ripple, atten = asked.limits()
    needed, band = _order_by_formula(asked, family, center, estimate)
    highest = prototypes.max_order(family)
    if needed > highest:
        raise FlowError(
            f"the transition band is too thin for a {family} filter: "
            f"it needs order {needed}, and {highest} is the most",
            "Widen it." if family == "elliptic" else "Widen it, or use the elliptic method.",
        )

    def design(order: int, margin: float) -> Design:
        prototype = prototypes.prototype(family, order, ripple * (1 - margin), atten + margin)
        return Design(
            sos=sections(prototype, band, asked.fs, scaling),
            fs=asked.fs,
            band=asked.band,
            method=family,
            specification=asked,
            order=order,
        )

    if estimate:
        return design(needed, 0)
    for order in range(needed, min(needed + 1, highest) + 1):
        for margin in _MARGINS:
            candidate = design(order, margin)
            if asked.is_met(candidate, spare=margin * min(ripple, 1) / 2):
                return candidate
    raise _too_sharp()


def _order_by_formula(
    asked: Specification, family: str, center: float | None, estimate: bool
) -> tuple[int, AnalogBand]:
    """Return the prototype's order, and the placing of the band that allows it."""
    ripple, atten = asked.limits()
    pass_edges = prewarp(asked.passband, asked.fs)
    stop_edges = prewarp(asked.stopband, asked.fs)
    centre = prototypes.warped_centre(center, asked.passband, asked.fs)
    bands = [AnalogBand.of(asked.band, pass_edges, centre, cover=not estimate)]
    if asked.band == "bandstop" and centre is None and not estimate:
        # Centred on its stopband, a bandstop may do with a lower order.
        bands.append(AnalogBand.of("bandstop", pass_edges, math.sqrt(stop_edges.prod()), True))

    def order_for(band: AnalogBand) -> int:
        return prototypes.needed_order(family, band.stop_edge(stop_edges), ripple, atten).order

    best = min(bands, key=order_for)
    return order_for(best), best
