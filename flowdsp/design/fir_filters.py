"""`fir`: linear-phase filters by windows, frequency sampling, Remez exchange or least squares."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from flowdsp.design import arguments, fir_ideal_response, fir_order_search, linear_phase, windows
from flowdsp.design.coefficients import Array, Coefficients
from flowdsp.design.designed_filter import Design
from flowdsp.design.equiripple import remez
from flowdsp.design.linear_phase import Target
from flowdsp.design.specification import Specification, passes_dc
from flowdsp.errors import FlowError


def fir(
    band: str,
    fs: float | None = None,
    *,
    method: str | None = None,
    passband: ArrayLike | None = None,
    stopband: ArrayLike | None = None,
    ripple: float | None = None,
    atten: float | None = None,
    taps: int | None = None,
    order: int | None = None,
    cutoff: ArrayLike | None = None,
    width: ArrayLike | None = None,
    window: str | None = None,
    beta: float | None = None,
    frequencies: ArrayLike | None = None,
    bands: ArrayLike | None = None,
    gains: ArrayLike | Callable[[Array], ArrayLike] | None = None,
    weights: ArrayLike | None = None,
    estimate: bool = False,
) -> Design:
    """Design an FIR filter, from a specification or from its length.

    Without `taps`, the result is the shortest filter of the method that is measured to meet
    `passband`, `stopband`, `ripple` and `atten`. Taps are not rescaled to unit gain.

    Args:
        band: lowpass, highpass, bandpass, bandstop, differentiator, hilbert or arbitrary.
        fs: The sample rate in Hz, by default 1. All frequencies are in Hz.
        method: window, sampling, remez or least_squares, or the name of a window. The default is
            window; for `bands`, `weights` and the specification of a differentiator or a Hilbert
            transformer it is remez, and for `gains` alone sampling.
        passband, stopband: The edges; pairs for a bandpass, bandstop or Hilbert filter.
        ripple: How far the passband may lie above or below 0 dB.
        atten: The least loss in the stopband, in dB.
        taps, order: The length, or the length less 1.
        cutoff: The edges of the ideal response, where the gain is about 0.5.
        width: Of each transition band; it puts the edges at cutoff -+ width/2.
        window: rectangular, triangular, hann, hamming, blackman or kaiser. By default the first
            of Tan & Jiang's table that suits the specification, or else hamming.
        beta: The Kaiser window's parameter; by default it follows from ripple and atten.
        frequencies, bands, gains: An arbitrary amplitude: `gains` at `frequencies`, with straight
            lines between; one or two `gains` for each of `bands`; a function of frequency; or
            the samples at k fs / taps, which if complex set the phase too.
        weights: Of each band, as in SciPy's `remez` and `firls`.
        estimate: Take the length from the rule of thumb, whether or not it meets the limits.
    """
    given = {
        name: value for name, value in locals().items() if name not in ("band", "fs", "method")
    }
    band, rate = arguments.word("band", band, arguments.FIR_BANDS), arguments.rate(fs)
    method, window = _method(band, method, given)
    if order is not None:
        if taps is not None:
            raise FlowError("there are both 'taps' and 'order'", "Give one: taps is order + 1.")
        taps = arguments.whole("order", order, 0, fir_order_search.MOST_TAPS - 1) + 1
    solves = method in ("remez", "least_squares")
    most = fir_order_search.MOST_SOLVED_TAPS if solves else fir_order_search.MOST_TAPS
    taps = None if taps is None else arguments.whole("taps", taps, 1, most)
    used = "taps order" + " window" * (method == "window") + " beta" * (window == "kaiser")
    used += " weights" * (solves and taps is not None)
    if band == "arbitrary":
        used += " frequencies bands gains"
    else:
        used += " passband stopband" if cutoff is None else " cutoff width"
        used += " ripple atten" + " estimate" * (taps is None)
    arguments.refuse_unused(given, used.split(), f"this {band} filter by the {method} method")
    beta = None if beta is None else arguments.number("beta", beta, -1e-300, 100)
    scales = None if weights is None else arguments.reals("weights", weights)
    if scales is not None and scales.min() > 0 and not 1e-30 < scales.min() <= scales.max() < 1e30:
        raise FlowError("a weight is out of range", "Keep each between 1e-30 and 1e30.")
    if scales is not None and method == "least_squares":
        scales = np.sign(scales) * np.sqrt(abs(scales))

    asked: Specification | None = None
    edges: tuple[float, ...] = ()
    if band == "arbitrary":
        if frequencies is None and bands is None and not callable(gains):
            b = _through_samples(gains, taps, method)
            return Design(b, fs=fs, band=band, method=method)
        target = fir_ideal_response.arbitrary(rate, frequencies, bands, gains, scales)
    else:
        if cutoff is not None:
            count = min(np.size(arguments.reals("cutoff", cutoff)), 2)
            count = count if band == "hilbert" else arguments.edge_count(band)
            edges = arguments.edges("cutoff", cutoff, count, rate)
        if edges and taps and width is None and solves:
            room = min(high - low for low, high in itertools.pairwise((0, *edges, rate / 2)))
            width = min(3 * rate / taps, 0.9 * room)
        if edges and width is not None:
            passband, stopband = _around(band, edges, width)
        if passband is not None or stopband is not None:
            asked = Specification.read(band, rate, passband, stopband, ripple, atten)
        elif taps is None or solves or (not edges and band in arguments.BANDS):
            raise FlowError(
                f"there is too little to design a {band} filter from",
                "Give passband, stopband, ripple and atten; or give taps and cutoff.",
            )
        elif ripple is not None or (atten is not None and window != "kaiser"):
            raise FlowError(
                "'ripple' and 'atten' need band edges to apply to",
                "Give 'width' with the cutoff, or give passband and stopband.",
            )
        if asked and (taps is None or (asked.ripple and scales is None)):
            design = _from_limits(asked, method, window, beta, taps, estimate)
            design.fs = fs
            return design
        if asked and solves:
            target = fir_ideal_response.weighted(asked, scales)
        else:
            edges = fir_order_search.cutoffs(asked) if asked else edges
            target = fir_ideal_response.ideal(band, edges, rate)

    taps = arguments.whole("taps", taps, 1, most)
    _check_length(band, target, taps)
    if method == "window":
        window = window or "hamming"
        if window == "kaiser" and beta is None:
            if atten is None:
                raise FlowError("the kaiser window needs 'beta'", "Give beta, or give atten.")
            beta = fir_order_search.kaiser_beta(arguments.limit("atten", atten))
        b = linear_phase.fourier(target, taps) * windows.window(window, taps, beta=beta or 0)
    else:
        b = _approximate(target, taps, method)
    return Design(
        fir_order_search.cleaned(b),
        fs=fs,
        band=band,
        method=method,
        specification=asked,
        cutoff=edges,
        window=window,
        beta=beta,
    )


def _method(band: str, method: str | None, given: dict[str, Any]) -> tuple[str, str | None]:
    """Return the method, and the window if one is named."""
    has = {name for name, value in given.items() if value is not None}
    window = (
        arguments.word("window", given["window"], arguments.WINDOWS) if "window" in has else None
    )
    if method is None:
        special = band not in arguments.BANDS and "passband" in has
        samples = "gains" in has and "frequencies" not in has and not callable(given["gains"])
        solved = special or has & {"bands", "weights"}
        method = "remez" if solved else "sampling" if samples else "window"
        method = "window" if window else "kaiser" if "beta" in has else method
    if arguments.known(method, arguments.IIR_METHODS):
        raise FlowError(f"'{method}' is a method for IIR filters", "Use iir in place of fir.")
    method = arguments.word("method", method, arguments.FIR_METHODS)
    if method not in arguments.WINDOWS:
        return method, window
    if window not in (None, method):
        raise FlowError(f"there are two windows, {method} and {window}", "Give one of them.")
    return "window", method


def _around(band: str, cutoff: tuple[float, ...], width: Any) -> tuple[Array, Array]:
    """Return the passband and stopband edges on either side of the cutoffs."""
    widths = arguments.reals("width", width)
    if widths.shape not in ((1,), (len(cutoff),)) or widths.min() <= 0:
        raise FlowError("'width' does not fit", "Give one width above 0, or one for each cutoff.")
    outward = np.array([1, -1])[: len(cutoff)] * widths / (2 if passes_dc(band) else -2)
    return np.array(cutoff) - outward, np.array(cutoff) + outward


def _from_limits(
    asked: Specification,
    method: str,
    window: str | None,
    beta: float | None,
    taps: int | None,
    estimate: bool,
) -> Design:
    asked.limits()
    if method == "window":
        window = window or fir_order_search.choose_window(asked)
    if estimate:
        taps = fir_order_search.estimate(asked, method, window)
    if taps is None:
        return fir_order_search.shortest(asked, method, window, beta)
    _check_length(asked.band, fir_ideal_response.weighted(asked), taps)
    return next(fir_order_search.candidates(asked, method, window, beta, taps))


def _check_length(band: str, target: Target, taps: int) -> None:
    if target.antisymmetric and taps < 2:
        raise FlowError(f"a {band} cannot have 1 tap", "Give it 2 or more.")
    if not target.antisymmetric and taps % 2 == 0 and abs(target.wanted(np.array([0.5]))) > 1e-9:
        raise FlowError(
            f"a symmetric filter of even length has no gain at fs/2, "
            f"so this {band} filter cannot have {taps} taps",
            f"Use an odd length: {taps - 1} or {taps + 1} taps.",
        )


def _approximate(target: Target, taps: int, method: str) -> Array:
    if method == "sampling":
        return linear_phase.sampled(target, target.wanted(np.arange(taps // 2 + 1) / taps), taps)
    if method == "least_squares":
        return linear_phase.least_squares(target, taps)
    b, converged = remez(target, taps)
    if not converged:
        raise FlowError(
            f"remez does not converge with {taps} taps, most likely because its error "
            "would be as small as rounding",
            "Use fewer taps or narrower transition bands, or the least_squares method.",
        )
    return b


def _through_samples(gains: Any, taps: int | None, method: str) -> Array:
    if gains is None or method != "sampling":
        raise FlowError(
            "an arbitrary filter needs its curve",
            "Give 'gains' with 'frequencies' or 'bands'; the sampling method takes 'gains' alone.",
        )
    samples = Coefficients(gains).b
    taps = taps or 2 * len(samples) - 1
    if len(samples) != (taps + 1) // 2 and len(samples) != taps // 2 + 1:
        raise FlowError(
            f"{taps} taps need {(taps + 1) // 2} gains, not {len(samples)}",
            "Give the gains at k fs / taps for k = 0, 1, ..., or give their frequencies.",
        )
    if np.iscomplexobj(gains):
        return np.fft.irfft(samples, taps)
    target = Target([linear_phase.Piece(0.5, 0.5, samples[-1] * (2 * len(samples) > taps))])
    _check_length("arbitrary", target, taps)
    return fir_order_search.cleaned(linear_phase.sampled(target, samples, taps))
