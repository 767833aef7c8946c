"""The spectra of one figure are measured alike, so a gain of 0 dB reads as 0 dB."""

import numpy as np
import pytest

import flowdsp as fd


def levels_at(figure, frequency):
    """Return what each spectrum reads at a frequency in Hz."""
    curves = [axes.lines[0] for axes in figure.axes if axes.get_ylabel() == "Amplitude (dB)"]
    lines = [curve.get_data() for curve in curves]
    return [np.interp(frequency / (1000 if f.max() < 100 else 1), f, y) for f, y in lines]  # kHz


def test_the_woofer_of_a_crossover_reads_as_its_input():
    out = fd.simulate(fd.load("fir_crossover"), probe="x")
    x, woofer = levels_at(fd.plot({k: (out[k], 44100) for k in ("x", "woofer")}), 150)
    assert woofer == pytest.approx(x, abs=1)


def test_noise_reads_the_same_at_two_rates():
    fast = np.random.default_rng(0).standard_normal(2**18)
    slow = np.fft.irfft(np.fft.rfft(fast)[: 2**15 + 1]) / 4
    first, second = levels_at(fd.plot({"fast": (fast, 32000), "slow": (slow, 8000)}), 1000)
    assert second == pytest.approx(first, abs=0.1)


def test_a_transient_and_its_longer_copy_read_alike():
    x = 0.9 ** np.arange(300) * np.cos(np.arange(300))
    signals = {"x": (x, 8000), "y": (np.pad(x, (0, 20000)), 8000)}
    first, second = levels_at(fd.plot(signals, show=dict.fromkeys("xy", "spectrum")), 1273)
    assert second == pytest.approx(first, abs=0.01)
