import numpy as np

import flowdsp as fd
from adapters import adapter, check


@adapter("fir_run", "fir")
def fir_run(b, structure, x):
    return fd.simulate(fd.realize(b, structure), {"x": x})


@adapter("window_design", "fir")
def window_design(band, taps, fs, cutoffs, window):
    return {"b": fd.design.fir(band, fs, taps=taps, cutoff=cutoffs, window=window).b}


@adapter("window_spec", "fir")
def window_spec(band, fs, passbands, stopbands, ripple_db, atten_db):
    passband, stopband = (
        [edge for edge in np.ravel(bands) if 0 < edge < fs / 2] for bands in (passbands, stopbands)
    )
    found = fd.design.fir(
        band,
        fs,
        passband=passband,
        stopband=stopband,
        ripple=ripple_db,
        atten=atten_db,
        estimate=True,
    )
    return {"window": found.window, "taps": found.taps, "cutoffs": found.cutoff}


@adapter("frequency_sampling", "fir")
def frequency_sampling(taps, magnitudes):
    return {"b": fd.design.fir("arbitrary", method="sampling", taps=taps, gains=magnitudes).b}


@adapter("remez_weights", "fir")
def remez_weights(ripple_db, atten_db):
    passing, stopping = fd.design.deviations(ripple_db, atten_db)
    return {"delta_p": passing, "delta_s": stopping, "ratio": passing / stopping}


@adapter("remez", "fir")
def remez(taps, fs, bands, gains, weights):
    found = fd.design.fir(
        "arbitrary", fs, method="remez", taps=taps, bands=bands, gains=gains, weights=weights
    )
    return {"b": found.b}


@adapter("response", "fir")
def response(b, fs, freqs):
    gains = fd.analysis.analyze(fd.realize(b, fs=fs)).frequency_response(freqs)

    def phases(expected, tol):
        for actual, wanted in zip(np.angle(gains, deg=True), expected, strict=True):
            if wanted is not None:
                check((actual - wanted + 180) % 360, 180, tol, "expect.phase_deg")

    return {"magnitude": abs(gains), "phase_deg": phases}


@adapter("fir_quantize", "fir")
def fir_quantize(b, frac_bits):
    found = fd.design.quantize(b, frac=frac_bits)
    return {"b": found.b, "error_bound": found.error_bound}
