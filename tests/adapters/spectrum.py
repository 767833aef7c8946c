import numpy as np

import flowdsp as fd
from adapters import adapter
from flowdsp.analysis import fourier, spectra, vibration


def on_frame(kind, frame, **params):
    g = fd.Graph()
    g.output("y", g.add(kind, g.input(shape=len(frame)), **params))
    return fd.simulate(g, np.array([frame]))["y"][0]


def angles(found):
    """A result that matches angles in degrees modulo 360, and anything where None is expected."""

    def compare(expected, tol):
        for angle, wanted in zip(found, expected, strict=True):
            assert wanted is None or abs((angle - wanted + 180) % 360 - 180) <= tol, found

    return compare


@adapter("dft", "spectrum")
def dft(input, algorithm, inverse):
    frame = [complex(*pair) for pair in input]
    if algorithm == "direct":
        size, output = len(frame), on_frame("idft" if inverse else "dft", frame)
    else:
        size = spectra.bins(len(frame), resolution=1).size
        form = {"decimation": {"dit": "time", "dif": "frequency"}[algorithm], "inverse": inverse}
        output = on_frame("radix2_fft", frame, size=size, samples=len(frame), **form)
    count = spectra.multiplications(size, direct=algorithm == "direct")
    return {"output": output, "multiplications": count}


@adapter("spectrum", "spectrum")
def spectrum(x, fs, window, one_sided):
    found = spectra.spectrum(x, fs, window=window, one_sided=one_sided, corrected=False)
    levels = {name: getattr(found, name) for name in ("f", "amplitude", "power")}
    return {**levels, "phase_deg": angles(found.phase)}


@adapter("tone_spectrum", "spectrum")
def tone_spectrum(amplitude, f, fs, samples, n_fft, window):
    g = fd.Graph(fs=fs)
    g.output("x", g.add("sine", frequency=f, amplitude=amplitude))
    x = fd.simulate(g, samples=samples)["x"]
    found = spectra.spectrum(x, fs, window=window, size=n_fft, corrected=False)
    peak = int(found.amplitude.argmax())
    return {
        "resolution": found.resolution,
        "peak_bin": peak,
        "peak_f": found.f[peak],
        "peak_amplitude": found.amplitude[peak],
        "leakage": found.leakage(),
    }


@adapter("window", "spectrum")
def window(window, x):
    return {"xw": on_frame("window", x, window=window)}


@adapter("resolution", "spectrum")
def resolution(fs, n, max_resolution):
    found = spectra.bins(fs, n, resolution=max_resolution)
    return {"n": found.size, "resolution": found.resolution, "folding": found.folding}


@adapter("fft_structure", "spectrum")
def fft_structure(n):
    return {
        "dft_multiplications": spectra.multiplications(n, direct=True),
        "fft_multiplications": spectra.multiplications(n),
        "bit_reversed_head": spectra.bit_reversed(n)[:8],
    }


@adapter("gear", "spectrum")
def gear(rpm, teeth):
    return vibration.gear(rpm, teeth)._asdict()


@adapter("fourier_series", "spectrum")
def fourier_series(wave, amplitude, duty, harmonics):
    shape = {} if duty is None else {"duty": duty}
    found = fourier.series(wave, harmonics, amplitude=amplitude, **shape)
    return {"one_sided": found.amplitude, "two_sided": abs(found.c)}


@adapter("fourier_transform", "spectrum")
def fourier_transform(shape, amplitude, tau, f):
    return {"magnitude": abs(fourier.transform(shape, f, amplitude=amplitude, tau=tau))}
