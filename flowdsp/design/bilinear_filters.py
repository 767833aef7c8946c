"""Bilinear designs from the classical prototypes, a factor at a time."""

from __future__ import annotations

import cmath
import math

import numpy as np

from flowdsp.design import prototypes
from flowdsp.design.coefficients import Array, Ratio, balanced
from flowdsp.design.designed_filter import Design
from flowdsp.design.prototypes import Prototype, Warped
from flowdsp.design.specification import Specification
from flowdsp.errors import FlowError


def _images(root: complex, placed: Warped) -> list[complex]:
    """Return the roots in s that a root of the prototype becomes, the larger first."""
    if placed.band in ("highpass", "bandstop"):
        root = 0 if root == math.inf else 1 / root
    if root == math.inf:
        return [root, 0][: 1 + bool(placed.width)]
    if not placed.width:
        return [root * placed.w0]
    half = root * placed.width / 2
    offset = cmath.sqrt(half * half - placed.w0**2)
    larger = max(half + offset, half - offset, key=abs)
    return [larger, placed.w0**2 / larger]


def _polynomial(roots: list[complex], fs: float) -> Array:
    """Return the polynomial in 1/z, with 3 coefficients, that has these roots in s."""
    mapped = [-1 if s == math.inf else (2 * fs + s) / (2 * fs - s) for s in roots]
    first, second = (*mapped, 0)[:2]
    on_circle = len(roots) == 2 and not any(s.real for s in roots if s != math.inf)
    product = (first * second).real
    return np.array(
        [1, 0.0 - (first + second).real, round(product) if on_circle else product + 0.0]
    )


def sections(prototype: Prototype, placed: Warped, fs: float, scaling: str) -> Array:
    """Put each factor of a prototype through the band and bilinear transforms.

    With "unit" scaling the sections keep the prototype's order, each has gain 1 where the
    prototype has its DC, and any gain left over is a last section. With "peak" scaling the
    sharpest comes last, and the gain from the input to each section's output peaks at 1.
    """
    found: list[Ratio] = []
    for zero, pole in zip(prototype.zeros, prototype.poles, strict=True):
        zeros, poles = _images(zero, placed), _images(pole, placed)
        groups = [(zeros, poles)]
        if pole.imag:
            groups = [
                ([z, z.conjugate()], [p, p.conjugate()]) for z, p in zip(zeros, poles, strict=True)
            ]
            if zero == math.inf and placed.band == "bandpass":
                groups = [(zeros, pair) for _, pair in groups]
        found += [(_polynomial(z, fs), _polynomial(p, fs)) for z, p in groups]
    centre = float(prototypes.unwarp(placed.w0, fs))
    reference = {"highpass": fs / 2, "bandpass": centre}.get(placed.band, 0)
    powers = np.exp(-2j * np.pi * np.arange(3) * reference / fs)
    if any(abs(a[2]) >= 1 or abs(a[1]) >= 1 + a[2] or not b @ powers for b, a in found):
        raise _too_sharp()
    found = [(b * abs(a @ powers) / abs(b @ powers), a) for b, a in found]
    if scaling == "unit":
        found += [(prototype.dc * np.eye(3)[0], np.eye(3)[0])] * (prototype.dc != 1)
    else:
        found.sort(key=lambda section: section[1][2])
        found = balanced([(found[0][0] * prototype.dc, found[0][1]), *found[1:]])
    return np.array([np.concatenate(section) for section in found])


def _too_sharp() -> FlowError:
    return FlowError(
        "the poles of this filter are too near the unit circle for 64-bit coefficients",
        "Widen its bands and transitions, lower its order, or lower the sample rate first.",
    )


def lowest(
    asked: Specification, family: str, center: float | None, estimate: bool, scaling: str
) -> Design:
    """Return the filter of lowest order that is measured to meet a specification."""
    ripple, atten = asked.limits()
    passing, stopping = (prototypes.prewarp(e, asked.fs) for e in (asked.passband, asked.stopband))
    centre = prototypes.warped_centre(center, asked.passband, asked.fs)
    choices = [Warped.of(asked.band, passing, centre, cover=not estimate)]
    if asked.band == "bandstop" and centre is None and not estimate:
        # Centred on its stopband, a bandstop may do with a lower order.
        choices.append(Warped.of("bandstop", passing, math.sqrt(stopping.prod()), cover=True))
    orders = [
        prototypes.needed_order(family, c.stop_edge(stopping), ripple, atten) for c in choices
    ]
    n, placed = min(zip((o.order for o in orders), choices, strict=True), key=lambda each: each[0])
    if n > (most := 40 if family == "elliptic" else prototypes.MOST_ORDER):
        raise FlowError(
            f"the transition band is too thin for a {family} filter: "
            f"it needs order {n}, and {most} is the most",
            "Widen it." if family == "elliptic" else "Widen it, or use the elliptic method.",
        )
    # Aiming just inside the limits keeps rounding from carrying the response over them.
    for order in range(n, min(n + 1, most) + 1):
        for margin in (0,) if estimate else (1e-10, 1e-8, 1e-6, 1e-4, 1e-2):
            prototype = prototypes.prototype(family, order, ripple * (1 - margin), atten + margin)
            design = Design(
                sos=sections(prototype, placed, asked.fs, scaling),
                fs=asked.fs,
                band=asked.band,
                method=family,
                specification=asked,
                order=order,
            )
            if estimate or asked.is_met(design, spare=margin * min(ripple, 1) / 2):
                return design
    raise _too_sharp()
