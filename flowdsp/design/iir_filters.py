"""`iir`: recursive filters from analog prototypes, by placement, as biquads, or by fitting."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from flowdsp.design import arguments, bilinear_filters, biquads, iir_fitting, prototypes
from flowdsp.design.designed_filter import Design
from flowdsp.design.prototypes import Warped
from flowdsp.design.specification import Specification
from flowdsp.errors import FlowError, warn


def iir(
    band: str | None = None,
    fs: float | None = None,
    *,
    method: str | None = None,
    passband: ArrayLike | None = None,
    stopband: ArrayLike | None = None,
    ripple: float | None = None,
    atten: float | None = None,
    order: int | None = None,
    cutoff: ArrayLike | None = None,
    center: float | None = None,
    bandwidth: float | None = None,
    q: float | None = None,
    gain: float | None = None,
    transform: str | None = None,
    num: ArrayLike | None = None,
    den: ArrayLike | None = None,
    unit_gain_at: float | None = None,
    response: ArrayLike | None = None,
    zeros: int | None = None,
    scaling: str | None = None,
    estimate: bool = False,
) -> Design:
    """Design an IIR filter, from a specification or from its order.

    Without `order`, the result is the filter of lowest order that is measured to meet `passband`,
    `stopband`, `ripple` and `atten`. Its passband edge loses `ripple`; the surplus goes to the
    stopband.

    Args:
        band: lowpass, highpass, bandpass or bandstop; for a biquad also peak, low_shelf,
            high_shelf, notch and allpass. A given H(s) and a fitted response have none.
        fs: The sample rate in Hz, by default 1. All frequencies are in Hz.
        method: butterworth (the default), chebyshev1, chebyshev2, elliptic or bessel; placement;
            biquad; bilinear or impulse_invariance for `num` and `den`; pade or shanks.
        passband, stopband: The edges; pairs for a bandpass or bandstop filter.
        ripple: The loss at the passband's edge, in dB from a peak gain of 1.
        atten: The least loss in the stopband, in dB.
        order: Of the prototype, as in SciPy; bandpass and bandstop filters have twice the poles.
        cutoff: The passband's edges, where the loss is `ripple`: by default 3.0103 dB for
            butterworth and bessel. For chebyshev2 without `ripple`, the stopband's edges.
        center: Where the peak or the null of a band filter is to be, exactly.
        bandwidth: Puts the edges at center -+ bandwidth/2; for a single section, its 3 dB width.
        q, gain: A biquad's quality factor (by default 0.7071), and its boost in dB.
        transform: bilinear (the default), or impulse_invariance for a design by order.
        num, den: H(s), in descending powers of s.
        unit_gain_at: Where an impulse-invariant filter is rescaled to gain 1.
        response, zeros: The impulse response to fit, and the numerator's order (default `order`).
        scaling: peak (the default): the sharpest section is last, and the gain up to each peaks
            at 1. unit: Tan & Jiang's order, each section with gain 1 at DC, fs/2 or the centre.
        estimate: Follow Tan & Jiang's formulas, whether or not the result meets the limits.
    """
    given = {name: value for name, value in locals().items() if name not in ("fs", "method")}
    for name, known in (("transform", arguments.TRANSFORMS), ("scaling", arguments.SCALINGS)):
        given[name] = None if given[name] is None else arguments.word(name, given[name], known)
    rate, method = arguments.rate(fs), _method(method, given)
    if method in ("pade", "shanks"):
        arguments.only(given, "response order zeros", f"the {method} method")
        design = _fitted(method, response, order, zeros)
    elif num is not None or den is not None:
        design = _from_analog(method, rate, given)
    else:
        words = arguments.IIR_BANDS if method == "biquad" else (*arguments.BANDS, "notch")
        band = arguments.word("band", band, words)
        shape = "bandstop" if band == "notch" else band
        if method in ("biquad", "placement"):
            design = (_biquad if method == "biquad" else _placed)(shape, rate, given)
        else:
            if method in arguments.TRANSFORMS:
                method, given["transform"] = "butterworth", method
            design = _classical(method, shape, rate, given)
    design.fs, design.band, design.method = fs, band, design.method or method
    return design


def _method(method: str | None, given: dict[str, Any]) -> str:
    has = {name for name, value in given.items() if value is not None}
    if method is not None:
        if arguments.known(method, arguments.FIR_METHODS):
            raise FlowError(f"'{method}' is a method for FIR filters", "Use fir in place of iir.")
        return arguments.word("method", method, arguments.IIR_METHODS)
    if "response" in has:
        return "shanks"
    if has & {"num", "den"}:
        return "bilinear"
    audio = arguments.known(given["band"], arguments.AUDIO_BANDS) and not has & {
        "order",
        "stopband",
    }
    return "biquad" if audio or has & {"q", "gain"} else "butterworth"


def _fitted(method: str, response: Any, order: Any, zeros: Any) -> Design:
    poles = arguments.whole("order", order, 1, prototypes.MOST_ORDER)
    zeros = poles if zeros is None else arguments.whole("zeros", zeros, 0, 4096)
    design = Design(
        *iir_fitting.fit(arguments.reals("response", response).ravel(), zeros, poles, method)
    )
    if design.pole_radius > 1 + 1e-9:
        warn(
            f"the {method} fit is unstable: it has a pole at radius {design.pole_radius:.6g}. "
            "Change the orders, or fit more of the response by the shanks method."
        )
    return design


def _from_analog(method: str, fs: float, given: dict[str, Any]) -> Design:
    method = arguments.word("transform", given["transform"] or method, arguments.TRANSFORMS)
    if method == "bilinear":
        arguments.only(given, "num den transform", "the bilinear transform of an H(s)")
        return prototypes.bilinear(given["num"], given["den"], fs)
    arguments.only(given, "num den transform unit_gain_at", "impulse invariance from an H(s)")
    return prototypes.impulse_invariance(
        given["num"], given["den"], fs, unit_gain_at=given["unit_gain_at"]
    )


def _placed(band: str, fs: float, given: dict[str, Any]) -> Design:
    first_order = arguments.edge_count(band) == 1
    used = "band cutoff" if first_order else "band center bandwidth"
    arguments.only(given, used, f"a {band} by placement")
    name = "cutoff" if first_order else "center"
    (at,) = arguments.edges(name, given[name], 1, fs)
    if first_order:
        return Design(*biquads.placed_first_order(band, at, fs), cutoff=(at,))
    bandwidth = arguments.number("bandwidth", given["bandwidth"])
    return Design(*biquads.placed_second_order(band, at, bandwidth, fs), cutoff=(at,))


def _biquad(band: str, fs: float, given: dict[str, Any]) -> Design:
    centred = band in ("bandpass", "bandstop", "peak", "allpass")
    boosts = band in ("peak", "low_shelf", "high_shelf")
    usual, other = ("center", "cutoff") if centred else ("cutoff", "center")
    name = other if given[usual] is None and given[other] is not None else usual
    by_width = centred and given["q"] is None and given["bandwidth"] is not None
    used = f"band {name} {'bandwidth' if by_width else 'q'}" + " gain" * boosts
    arguments.only(given, used, f"this {band} biquad")
    (at,) = arguments.edges(name, given[name], 1, fs)
    angle = math.pi * at / fs
    q = math.sqrt(0.5) if given["q"] is None else arguments.number("q", given["q"], 1e-9, 1e9)
    if by_width:
        width = arguments.number("bandwidth", given["bandwidth"], 0, fs / 2)
        q = math.sin(2 * angle) / (2 * math.tan(math.pi * width / fs))
    gain = arguments.number("gain", given["gain"], -200, 200) if boosts else 0.0
    section = prototypes.bilinear(*biquads.audio_prototype(band, q, gain), 0.5 / math.tan(angle))
    return Design(section.b, section.a, cutoff=(at,))


def _classical(family: str, band: str, fs: float, given: dict[str, Any]) -> Design:
    transform = given["transform"] or "bilinear"
    order, center, ripple, atten = (given[name] for name in ("order", "center", "ripple", "atten"))
    count, sampled = arguments.edge_count(band), transform != "bilinear"
    if order is None and (sampled or given["stopband"] is None):
        raise FlowError(
            "impulse invariance needs an order, since aliasing may spoil any specification"
            if sampled
            else f"there is too little to design a {band} filter from",
            "Give order and cutoff"
            + ("." if sampled else "; or passband, stopband, ripple and atten."),
        )
    name = next((n for n in ("passband", "bandwidth") if given[n] is not None), "cutoff")
    name = "cutoff" if name == "bandwidth" and count == 1 else name
    used = f"band {name} stopband ripple order transform" + " center" * (count == 2)
    used += " atten" * (given["stopband"] is not None or family in ("chebyshev2", "elliptic"))
    used += " unit_gain_at" if sampled else " scaling" + " estimate" * (order is None)
    arguments.only(given, used, f"this {family} {band}")
    scaling = given["scaling"] or "peak"
    edges = given[name]
    if name == "bandwidth":
        half = arguments.number(name, edges) / 2
        name, edges = (
            "center -+ bandwidth/2",
            arguments.number("center", center) + np.r_[-half, half],
        )
    asked = None
    if given["stopband"] is not None:
        asked = Specification.read(band, fs, edges, given["stopband"], ripple, atten)
        if order is None:
            return bilinear_filters.lowest(asked, family, center, given["estimate"], scaling)
    cutoff = arguments.edges(name, edges, count, fs)
    centre = prototypes.warped_centre(center, cutoff, fs)
    prototype = prototypes.prototype(family, order, ripple, atten)
    if sampled:
        arguments.whole("order", order, 1, 24 // count)
        centre = centre and 2 * math.pi * arguments.number("center", center)
        placed = Warped.of(band, 2 * np.pi * np.array(cutoff), centre)
        # In units of the sample rate, the powers of s stay within range.
        ratio = prototypes.transform(
            prototype.num, prototype.den, band, placed.w0 / fs, placed.width / fs
        )
        at = given["unit_gain_at"]
        at = None if at is None else arguments.number("unit_gain_at", at, -1e-300, fs / 2) / fs
        sos = prototypes.impulse_invariance(*ratio, unit_gain_at=at).sos
    else:
        placed = Warped.of(band, prototypes.prewarp(cutoff, fs), centre)
        sos = bilinear_filters.sections(prototype, placed, fs, scaling)
    method = f"{family} by impulse invariance" if sampled else family
    return Design(sos=sos, method=method, specification=asked, order=int(order), cutoff=cutoff)
