"""`fir`: the user's arguments go in, and a linear-phase filter comes out as a `Design`.

This file checks the arguments and chooses the method. fir_ideal_response.py turns them into an
amplitude, which linear_phase.py or equiripple.py approximates. If no length is given,
fir_order_search.py finds the shortest.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from flowdsp.design import (
    arguments,
    fir_estimates,
    fir_ideal_response,
    fir_order_search,
    linear_phase,
    windows,
)
from flowdsp.design.coefficients import Array, Coefficients
from flowdsp.design.designed_filter import Design
from flowdsp.design.equiripple import remez
from flowdsp.design.linear_phase import AmplitudeTarget, TargetBand
from flowdsp.design.specification import Specification, passes_dc
from flowdsp.errors import FlowError

#: The methods that minimize a weighted error by solving equations.
_SOLVED = ("remez", "least_squares")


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
        width: The width of each transition band, in Hz. It puts the edges at cutoff -+ width/2.
        window: rectangular, triangular, hann, hamming, blackman or kaiser. By default the first
            of Tan & Jiang's table that suits the specification, or else hamming.
        beta: The Kaiser window's parameter; by default it follows from ripple and atten.
        frequencies, bands, gains: An arbitrary amplitude: `gains` at `frequencies`, with straight
            lines between; one or two `gains` for each of `bands`; a function of frequency; or
            the samples at k fs / taps, which if complex set the phase too.
        weights: The weight of the error in each band, as in SciPy's `remez` and `firls`.
        estimate: Take the length from the rule of thumb, whether or not it meets the limits.
    """
    # Each method refuses the arguments that it has no use for, so it gets them all by name.
    given = {
        name: value for name, value in locals().items() if name not in ("band", "fs", "method")
    }
    band = arguments.word("band", band, arguments.FIR_BANDS)
    rate = arguments.rate(fs)
    method, window = _choose_method(band, method, given)
    taps = _given_length(taps, order, method)
    used = _used_arguments(band, method, window, taps is not None, cutoff is not None)
    arguments.refuse_unused(given, used, f"this {band} filter by the {method} method")
    if beta is not None:
        beta = arguments.number("beta", beta, arguments.JUST_BELOW_ZERO, 100)
    error_weights = None if weights is None else _error_weights(weights, method)

    asked: Specification | None = None
    cutoffs: tuple[float, ...] = ()
    if band == "arbitrary":
        if frequencies is None and bands is None and not callable(gains):
            return Design(_through_samples(gains, taps, method), fs=fs, band=band, method=method)
        target = fir_ideal_response.arbitrary(rate, frequencies, bands, gains, error_weights)
    else:
        cutoffs = _given_cutoffs(band, cutoff, rate)
        asked = _specification(band, rate, method, taps, cutoffs, given)
        if asked is None:
            _check_enough_without_edges(band, method, window, taps, cutoffs, given)
            target = fir_ideal_response.ideal(band, cutoffs, rate)
        elif taps is None or (asked.ripple and weights is None):
            design = _from_limits(asked, method, window, beta, taps, estimate)
            design.fs = fs
            return design
        elif method in _SOLVED:
            target = fir_ideal_response.weighted(asked, error_weights)
        else:
            cutoffs = fir_estimates.cutoffs(asked)
            target = fir_ideal_response.ideal(band, cutoffs, rate)

    taps = _checked_taps(taps, method)
    _check_length(band, target, taps)
    if method == "window":
        window = window or "hamming"
        if window == "kaiser" and beta is None:
            if atten is None:
                raise FlowError("the kaiser window needs 'beta'", "Give beta, or give atten.")
            beta = fir_estimates.kaiser_beta(arguments.limit("atten", atten))
        b = linear_phase.truncated_ideal(target, taps) * windows.window(
            window, taps, beta=beta or 0
        )
    else:
        b = _approximate(target, taps, method)
    return Design(
        linear_phase.without_rounding_noise(b),
        fs=fs,
        band=band,
        method=method,
        specification=asked,
        cutoff=cutoffs,
        window=window,
        beta=beta,
    )


def _choose_method(band: str, method: str | None, given: dict[str, Any]) -> tuple[str, str | None]:
    """Return the method, and the window if one is named."""
    window = None
    if given["window"] is not None:
        window = arguments.word("window", given["window"], arguments.WINDOWS)
    if method is None:
        method = _default_method(band, given)
    if arguments.known(method, arguments.IIR_METHODS):
        raise FlowError(f"'{method}' is a method for IIR filters", "Use iir in place of fir.")
    method = arguments.word("method", method, arguments.FIR_METHODS)
    if method not in arguments.WINDOWS:
        return method, window
    if window not in (None, method):
        raise FlowError(f"there are two windows, {method} and {window}", "Give one of them.")
    return "window", method


def _default_method(band: str, given: dict[str, Any]) -> str:
    has = {name for name, value in given.items() if value is not None}
    if "window" in has:
        return "window"
    if "beta" in has:
        return "kaiser"
    if has & {"bands", "weights"} or (band not in arguments.BANDS and "passband" in has):
        return "remez"
    if "gains" in has and "frequencies" not in has and not callable(given["gains"]):
        return "sampling"
    return "window"


def _given_length(taps: int | None, order: int | None, method: str) -> int | None:
    if order is not None:
        if taps is not None:
            raise FlowError("there are both 'taps' and 'order'", "Give one: taps is order + 1.")
        taps = arguments.whole("order", order, 0, fir_estimates.MAX_TAPS - 1) + 1
    return None if taps is None else _checked_taps(taps, method)


def _checked_taps(taps: int | None, method: str) -> int:
    longest = fir_estimates.MAX_SOLVED_TAPS if method in _SOLVED else fir_estimates.MAX_TAPS
    return arguments.whole("taps", taps, 1, longest)


def _used_arguments(
    band: str, method: str, window: str | None, has_length: bool, has_cutoff: bool
) -> list[str]:
    """Return the names of the arguments that have an effect on this design."""
    used = ["taps", "order"]
    if method == "window":
        used.append("window")
    if window == "kaiser":
        used.append("beta")
    if method in _SOLVED and has_length:
        used.append("weights")
    if band == "arbitrary":
        return [*used, "frequencies", "bands", "gains"]
    used += ["cutoff", "width"] if has_cutoff else ["passband", "stopband"]
    used += ["ripple", "atten"]
    if not has_length:
        used.append("estimate")
    return used


def _error_weights(weights: ArrayLike, method: str) -> Array:
    """Return the factor on the error in each band. Any below 0 is refused later, with its band."""
    values = arguments.reals("weights", weights)
    if values.min() > 0 and not 1e-30 < values.min() <= values.max() < 1e30:
        raise FlowError("a weight is out of range", "Keep each between 1e-30 and 1e30.")
    if method == "least_squares":
        # As in SciPy's firls, these weights apply to the squared error.
        return np.asarray(np.sign(values) * np.sqrt(abs(values)))
    return values


def _given_cutoffs(band: str, cutoff: ArrayLike | None, fs: float) -> tuple[float, ...]:
    if cutoff is None:
        return ()
    count = arguments.edge_count(band)
    if band == "hilbert" and arguments.reals("cutoff", cutoff).size == 1:
        count = 1
    return arguments.edges("cutoff", cutoff, count, fs)


def _specification(
    band: str,
    fs: float,
    method: str,
    taps: int | None,
    cutoffs: tuple[float, ...],
    given: dict[str, Any],
) -> Specification | None:
    """Return the specification, if band edges are given or follow from the cutoffs."""
    passband, stopband, width = given["passband"], given["stopband"], given["width"]
    if cutoffs and taps and width is None and method in _SOLVED:
        # These methods need transition bands, so they get about those of a Hann window.
        narrowest = min(high - low for low, high in itertools.pairwise((0, *cutoffs, fs / 2)))
        width = min(3 * fs / taps, 0.9 * narrowest)
    if cutoffs and width is not None:
        passband, stopband = _edges_around(band, cutoffs, width)
    if passband is None and stopband is None:
        return None
    return Specification.read(band, fs, passband, stopband, given["ripple"], given["atten"])


def _check_enough_without_edges(
    band: str,
    method: str,
    window: str | None,
    taps: int | None,
    cutoffs: tuple[float, ...],
    given: dict[str, Any],
) -> None:
    """Refuse a design that has no band edges and needs them."""
    if taps is None or method in _SOLVED or (not cutoffs and band in arguments.BANDS):
        raise FlowError(
            f"there is too little to design a {band} filter from",
            "Give passband, stopband, ripple and atten; or give taps and cutoff.",
        )
    if given["ripple"] is not None or (given["atten"] is not None and window != "kaiser"):
        raise FlowError(
            "'ripple' and 'atten' need band edges to apply to",
            "Give 'width' with the cutoff, or give passband and stopband.",
        )


def _edges_around(band: str, cutoff: tuple[float, ...], width: Any) -> tuple[Array, Array]:
    """Return the passband and stopband edges on either side of the cutoffs."""
    widths = arguments.reals("width", width)
    if widths.shape not in ((1,), (len(cutoff),)) or widths.min() <= 0:
        raise FlowError("'width' does not fit", "Give one width above 0, or one for each cutoff.")
    directions = np.array([1, -1] if passes_dc(band) else [-1, 1])[: len(cutoff)]
    to_stopband = directions * widths / 2
    return np.array(cutoff) - to_stopband, np.array(cutoff) + to_stopband


def _from_limits(
    asked: Specification,
    method: str,
    window: str | None,
    beta: float | None,
    taps: int | None,
    estimate: bool,
) -> Design:
    """Return the filter for a ripple and an attenuation, at a given length or the shortest."""
    asked.limits()  # This raises an error if either is missing.
    if method == "window":
        window = window or fir_estimates.choose_window(asked)
    if estimate:
        taps = fir_estimates.length(asked, method, window)
    if taps is None:
        return fir_order_search.shortest(asked, method, window, beta)
    _check_length(asked.band, fir_ideal_response.weighted(asked), taps)
    return next(fir_order_search.candidates(asked, method, window, beta, taps))


def _check_length(band: str, target: AmplitudeTarget, taps: int) -> None:
    if target.antisymmetric and taps < 2:
        raise FlowError(f"a {band} cannot have 1 tap", "Give it 2 or more.")
    if not target.antisymmetric and taps % 2 == 0 and abs(target.wanted(np.array([0.5]))) > 1e-9:
        raise FlowError(
            f"a symmetric filter of even length has no gain at fs/2, "
            f"so this {band} filter cannot have {taps} taps",
            f"Use an odd length: {taps - 1} or {taps + 1} taps.",
        )


def _approximate(target: AmplitudeTarget, taps: int, method: str) -> Array:
    if method == "sampling":
        return linear_phase.from_samples(
            target, target.wanted(np.arange(taps // 2 + 1) / taps), taps
        )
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
    """Return the taps whose response at k fs / taps is gains[k]."""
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
    gain_at_nyquist = samples[-1] if 2 * len(samples) > taps else 0.0
    target = AmplitudeTarget([TargetBand(0.5, 0.5, gain_at_nyquist)])
    _check_length("arbitrary", target, taps)
    return linear_phase.without_rounding_noise(linear_phase.from_samples(target, samples, taps))
