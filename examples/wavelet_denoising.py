"""Remove noise from a tone that changes abruptly, by zeroing its small wavelet coefficients."""

import numpy as np

import flowdsp as fd

t = np.arange(4096) / 8000
clean = np.sin(2 * np.pi * 40 * t) * np.where(t < 0.28, 1, -0.5)
noisy = clean + 0.1 * np.random.default_rng(0).standard_normal(len(t))

print(f"noisy: {fd.analysis.measures.snr(clean, noisy):.1f} dB")
for wavelet in ("haar", "D8"):
    denoiser = fd.load("wavelet_denoise", wavelet=wavelet, threshold=0.3, levels=6)
    y = fd.simulate(denoiser, noisy, flush=True)["y"]
    print(f"{wavelet:>5}: {fd.analysis.measures.snr(clean, y):.1f} dB")
