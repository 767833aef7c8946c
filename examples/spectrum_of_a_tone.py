"""Read a tone that falls between two bins, under several windows."""

import numpy as np

from flowdsp.analysis import spectra

x = 2 * np.sin(2 * np.pi * 1000 / 8000 * np.arange(101))

print("window        highest bin   leakage   tone")
for window in ("rectangular", "hamming", "hann", "blackman"):
    found = spectra.spectrum(x, fs=8000, window=window)
    (tone,) = found.peaks()
    print(
        f"{window:12}  {found.amplitude.max():11.4f}  {found.leakage():8.4f}"
        f"   {tone.amplitude:.3f} at {tone.frequency:.1f} Hz"
    )
