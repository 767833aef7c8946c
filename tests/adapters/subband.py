import numpy as np

import flowdsp as fd
from adapters import adapter


@adapter("band-orientation", "subband")
def band_orientation(bands, band):
    return {"inverted": fd.design.banks.band(band, bands).mirrored}


@adapter("autocorrelation", "subband")
def autocorrelation(h0):
    return {"rho": fd.design.banks.qmf(h0).autocorrelation}


@adapter("qmf-bank", "subband")
def qmf_bank(h0):
    return fd.design.banks.qmf(h0)._asdict()


@adapter("qmf-reconstruction", "subband")
def qmf_reconstruction(h0):
    x = np.random.default_rng(0).standard_normal(16384)
    y = fd.simulate(fd.load("qmf_bank", filter=h0), x)["y"]
    delay = fd.analysis.measures.lag(x, y)
    return {"delay": delay, "snr_db": fd.analysis.measures.snr(x, y, delay)}


@adapter("subband-rate", "subband")
def subband_rate(fs, input_bits, band_bits):
    return fd.analysis.coding.rate(fs, band_bits, input_bits)._asdict()


@adapter("haar-basis", "subband")
def haar_basis(function, j, k, t):
    return {"values": fd.design.wavelets.basis("haar", function, t, j, k)}


@adapter("haar-expansion", "subband")
def haar_expansion(shape, values, level, dt):
    f = values if shape == "steps" else lambda t: values[0] * np.sin(2 * np.pi * values[1] * t)
    found = fd.analysis.wavelets.expand(f, level, dt=dt)
    return {"c": found.c, "heights": found.heights, "series": found.series}


@adapter("wavelet-highpass", "subband")
def wavelet_highpass(h0):
    return {"h1": fd.design.wavelets.highpass(h0)}


@adapter("circular-filter", "subband")
def circular_filter(h, x, reversed):
    g = fd.Graph()
    g.output("y", g.add("circular_filter", g.input(shape=[len(x)]), taps=h, reversed=reversed))
    return {"y": fd.simulate(g, [x])["y"][0]}


@adapter("dwt", "subband")
def dwt(h0, x, levels):
    return {"w": fd.analysis.wavelets.dwt(x, h0, levels)}


@adapter("idwt", "subband")
def idwt(h0, w, levels):
    return {"x": fd.analysis.wavelets.idwt(w, h0, levels)}


@adapter("wavelet-compression", "subband")
def wavelet_compression(h0, fs, samples, frequency, amplitude, noise_std, levels, bits, ratio):
    g = fd.Graph(fs=fs)
    x = g.add("cosine", frequency=frequency, amplitude=amplitude) + g.add("noise", std=noise_std)
    options = {"wavelet": h0, "levels": levels, "bits": bits, "ratio": ratio, "unit": 1}
    g.output("x", x)
    g.output("y", g.add("wavelet_coder", x, block=samples, **options))
    out = fd.simulate(g, samples=2 * samples)
    return {"snr_db": fd.analysis.measures.snr(out["x"][:samples], out["y"])}
