"""`iir`: the user's arguments go in, and a recursive filter comes out as a `Design`.

This file checks the arguments and chooses the method. The methods are in bilinear_filters.py (with
the order search), s_to_z.py, biquads.py and iir_fitting.py.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from flowdsp.design import arguments, bilinear_filters, biquads, iir_fitting, prototypes, s_to_z
from flowdsp.design.band_transforms import AnalogBand
from flowdsp.design.coefficients import Array
from flowdsp.design.designed_filter import Design
from flowdsp.design.prototypes import Prototype
from flowdsp.design.specification import Specification
from flowdsp.errors import FlowError, warn

_MAPPING_TITLES = {
    "impulse_invariance": "impulse invariance",
    "hold": "the hold mapping",
    "matched": "the matched mapping",
}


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
            biquad; any `transform` for `num` and `den`; pade or shanks.
        passband, stopband: The edges; pairs for a bandpass or bandstop filter.
        ripple: The loss at the passband's edge, in dB from a peak gain of 1.
        atten: The least loss in the stopband, in dB.
        order: The order of the prototype, as in SciPy. Bandpass and bandstop filters have twice the
            poles.
        cutoff: The passband's edges, where the loss is `ripple`: by default 3.0103 dB for
            butterworth and bessel. For chebyshev2 without `ripple`, the stopband's edges.
        center: Where the peak or the null of a band filter is to be, exactly.
        bandwidth: Puts the edges at center -+ bandwidth/2; for a single section, its 3 dB width.
        q, gain: A biquad's quality factor (by default 0.7071), and its boost in dB.
        transform: bilinear (the default); or, by order, impulse_invariance, hold or matched.
        num, den: H(s), in descending powers of s.
        unit_gain_at: Where a filter by one of those three is rescaled to gain 1.
        response, zeros: The impulse response to fit, and the numerator's order (default `order`).
        scaling: peak (the default): the sharpest section is last, and the gain up to each peaks
            at 1. unit: Tan & Jiang's order, each section with gain 1 at DC, fs/2 or the centre.
        estimate: Follow Tan & Jiang's formulas, whether or not the result meets the limits.
    """
    # Each method refuses the arguments that it has no use for, so it gets them all by name.
    given = {name: value for name, value in locals().items() if name not in ("fs", "method")}
    if transform is not None:
        given["transform"] = arguments.word("transform", transform, arguments.TRANSFORMS)
    if scaling is not None:
        given["scaling"] = arguments.word("scaling", scaling, arguments.SCALINGS)
    rate = arguments.rate(fs)
    method = _choose_method(method, given)
    if method in ("pade", "shanks"):
        arguments.refuse_unused(given, ["response", "order", "zeros"], f"the {method} method")
        design = _fitted(method, response, order, zeros)
    elif num is not None or den is not None:
        design = _from_analog(method, rate, given)
    else:
        words = arguments.IIR_BANDS if method == "biquad" else (*arguments.BANDS, "notch")
        band = arguments.word("band", band, words)
        shape = "bandstop" if band == "notch" else band
        if method == "biquad":
            design = _biquad(shape, rate, given)
        elif method == "placement":
            design = _placed(shape, rate, given)
        elif method in arguments.TRANSFORMS:
            design = _from_prototype("butterworth", shape, rate, given | {"transform": method})
        else:
            design = _from_prototype(method, shape, rate, given)
    design.fs = fs
    design.band = band
    design.method = design.method or method
    return design


def _choose_method(method: str | None, given: dict[str, Any]) -> str:
    """Return the method that is named, or else the one that the other arguments imply."""
    has = {name for name, value in given.items() if value is not None}
    if method is not None:
        if arguments.known(method, arguments.FIR_METHODS):
            raise FlowError(f"'{method}' is a method for FIR filters", "Use fir in place of iir.")
        return arguments.word("method", method, arguments.IIR_METHODS)
    if "response" in has:
        return "shanks"
    if has & {"num", "den"}:
        return "bilinear"
    if has & {"q", "gain"}:
        return "biquad"
    if arguments.known(given["band"], arguments.AUDIO_BANDS) and not has & {"order", "stopband"}:
        return "biquad"
    return "butterworth"


def _fitted(method: str, response: Any, order: Any, zeros: Any) -> Design:
    poles = arguments.whole("order", order, 1, prototypes.MAX_ORDER)
    zeros = poles if zeros is None else arguments.whole("zeros", zeros, 0, 4096)
    b, a = iir_fitting.fit(arguments.reals("response", response).ravel(), zeros, poles, method)
    design = Design(b, a)
    if design.pole_radius > 1 + 1e-9:
        warn(
            f"the {method} fit is unstable: it has a pole at radius {design.pole_radius:.6g}. "
            "Change the orders, or fit more of the response by the shanks method."
        )
    return design


def _from_analog(method: str, fs: float, given: dict[str, Any]) -> Design:
    method = arguments.word("transform", given["transform"] or method, arguments.TRANSFORMS)
    if method == "bilinear":
        arguments.refuse_unused(
            given, ["num", "den", "transform"], "the bilinear transform of an H(s)"
        )
        return s_to_z.bilinear(given["num"], given["den"], fs)
    used = ["num", "den", "transform", "unit_gain_at"]
    arguments.refuse_unused(given, used, f"{_MAPPING_TITLES[method]} from an H(s)")
    return s_to_z.EXPONENTIAL_MAPPINGS[method](
        given["num"], given["den"], fs, unit_gain_at=given["unit_gain_at"]
    )


def _placed(band: str, fs: float, given: dict[str, Any]) -> Design:
    """Return a single section by pole-zero placement."""
    description = f"a {band} by placement"
    if arguments.edge_count(band) == 1:
        arguments.refuse_unused(given, ["band", "cutoff"], description)
        (frequency,) = arguments.edges("cutoff", given["cutoff"], 1, fs)
        b, a = biquads.placed_first_order(band, frequency, fs)
    else:
        arguments.refuse_unused(given, ["band", "center", "bandwidth"], description)
        (frequency,) = arguments.edges("center", given["center"], 1, fs)
        bandwidth = arguments.number("bandwidth", given["bandwidth"])
        b, a = biquads.placed_second_order(band, frequency, bandwidth, fs)
    return Design(b, a, cutoff=(frequency,))


def _biquad(band: str, fs: float, given: dict[str, Any]) -> Design:
    """Return an audio biquad, whose frequency may be given as `center` or as `cutoff`."""
    centred = band in ("bandpass", "bandstop", "peak", "allpass")
    boosts = band in ("peak", "low_shelf", "high_shelf")
    usual, other = ("center", "cutoff") if centred else ("cutoff", "center")
    name = other if given[usual] is None and given[other] is not None else usual
    by_width = centred and given["q"] is None and given["bandwidth"] is not None
    used = ["band", name, "bandwidth" if by_width else "q"]
    if boosts:
        used.append("gain")
    arguments.refuse_unused(given, used, f"this {band} biquad")

    (frequency,) = arguments.edges(name, given[name], 1, fs)
    angle = math.pi * frequency / fs
    if by_width:
        width = arguments.number("bandwidth", given["bandwidth"], 0, fs / 2)
        q = math.sin(2 * angle) / (2 * math.tan(math.pi * width / fs))
    elif given["q"] is None:
        q = math.sqrt(0.5)
    else:
        q = arguments.number("q", given["q"], 1e-9, 1e9)
    gain = arguments.number("gain", given["gain"], -200, 200) if boosts else 0.0
    num, den = biquads.audio_prototype(band, q, gain)
    # At this sample rate the bilinear transform takes 1 rad/s to the wanted frequency.
    section = s_to_z.bilinear(num, den, 0.5 / math.tan(angle))
    return Design(section.b, section.a, cutoff=(frequency,))


def _from_prototype(family: str, band: str, fs: float, given: dict[str, Any]) -> Design:
    """Return a filter of one of the analog families, by its order or from a specification."""
    order, center, ripple, atten = given["order"], given["center"], given["ripple"], given["atten"]
    edge_name = _edge_argument(band, given)
    _check_prototype_arguments(family, band, edge_name, given)
    scaling = given["scaling"] or "peak"
    edges = given[edge_name]
    if edge_name == "bandwidth":
        half = arguments.number("bandwidth", edges) / 2
        edges = arguments.number("center", center) + np.array([-half, half])
        edge_name = "center -+ bandwidth/2"

    asked = None
    if given["stopband"] is not None:
        asked = Specification.read(band, fs, edges, given["stopband"], ripple, atten)
        if order is None:
            return bilinear_filters.lowest_order(asked, family, center, given["estimate"], scaling)

    cutoff = arguments.edges(edge_name, edges, arguments.edge_count(band), fs)
    centre = prototypes.warped_centre(center, cutoff, fs)
    prototype = prototypes.prototype(family, order, ripple, atten)
    if given["transform"] in s_to_z.EXPONENTIAL_MAPPINGS:
        method = f"{family} by {_MAPPING_TITLES[given['transform']]}"
        sos = _unwarped_sections(prototype, band, cutoff, fs, given)
    else:
        method = family
        analog_band = AnalogBand.of(band, s_to_z.prewarp(cutoff, fs), centre)
        sos = bilinear_filters.sections(prototype, analog_band, fs, scaling)
    return Design(sos=sos, method=method, specification=asked, order=int(order), cutoff=cutoff)


def _edge_argument(band: str, given: dict[str, Any]) -> str:
    """Return the name of the argument that gives the passband's edges."""
    if given["passband"] is not None:
        return "passband"
    if given["bandwidth"] is not None and arguments.edge_count(band) == 2:
        return "bandwidth"
    return "cutoff"


def _check_prototype_arguments(
    family: str, band: str, edge_name: str, given: dict[str, Any]
) -> None:
    """Refuse a design from a prototype that has too few arguments, or one that it cannot use."""
    aliases = given["transform"] in s_to_z.EXPONENTIAL_MAPPINGS
    if given["order"] is None and aliases:
        raise FlowError(
            f"{_MAPPING_TITLES[given['transform']]} needs an order, "
            "since aliasing may spoil any specification",
            "Give order and cutoff.",
        )
    if given["order"] is None and given["stopband"] is None:
        raise FlowError(
            f"there is too little to design a {band} filter from",
            "Give order and cutoff; or passband, stopband, ripple and atten.",
        )
    used = ["band", edge_name, "stopband", "ripple", "order", "transform"]
    if arguments.edge_count(band) == 2:
        used.append("center")
    if given["stopband"] is not None or family in arguments.RIPPLED_STOPBAND:
        used.append("atten")
    used.append("unit_gain_at" if aliases else "scaling")
    if given["order"] is None:
        used.append("estimate")
    arguments.refuse_unused(given, used, f"this {family} {band}")


def _unwarped_sections(
    prototype: Prototype, band: str, cutoff: tuple[float, ...], fs: float, given: dict[str, Any]
) -> Array:
    """Move a prototype to its band, without prewarping, and map its poles to exp(s T)."""
    arguments.whole("order", given["order"], 1, s_to_z.MAX_IMPULSE_INVARIANT_POLES // len(cutoff))
    centre = None
    if given["center"] is not None:
        centre = 2 * math.pi * arguments.number("center", given["center"])
    analog = AnalogBand.of(band, 2 * np.pi * np.array(cutoff), centre)
    # In units of the sample rate, the powers of s stay within range.
    num, den = prototypes.transform(
        prototype.num, prototype.den, band, analog.w0 / fs, analog.width / fs
    )
    frequency = given["unit_gain_at"]
    if frequency is not None:
        frequency = arguments.number("unit_gain_at", frequency, arguments.JUST_BELOW_ZERO, fs / 2)
        frequency /= fs
    return s_to_z.EXPONENTIAL_MAPPINGS[given["transform"]](num, den, unit_gain_at=frequency).sos
