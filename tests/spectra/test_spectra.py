import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import spectra
from flowdsp.design import windows

SCIPY_NAMES = {
    "rectangular": "boxcar",
    "triangular": "bartlett",
    "blackman_harris": "blackmanharris",
    "flat_top": "flattop",
    "sine": "cosine",
    "kaiser": ("kaiser", 8.6),
}
NOISE = np.random.default_rng(1).standard_normal((3000, 2))


def tone(amplitude, frequency, count=1000, phase=0):
    return amplitude * np.cos(2 * np.pi * frequency / 8000 * np.arange(count) + np.radians(phase))


@pytest.mark.parametrize("name", sorted(set(windows.NAMES) - {"hann_inner"}))
def test_windows_match_scipy(name):
    for length, periodic in [(1, False), (8, False), (9, False), (8, True)]:
        expected = signal.get_window(SCIPY_NAMES.get(name, name), length, fftbins=periodic)
        assert_allclose(windows.window(name, length, periodic=periodic), expected, atol=1e-14)


@pytest.mark.parametrize("window", windows.NAMES)
@pytest.mark.parametrize("size", [None, 1024, 4000])
def test_a_tone_reads_its_true_amplitude(window, size):
    found = spectra.spectrum(tone(2, 1000, phase=30), 8000, window=window, size=size)
    k = round(1000 / found.resolution)
    assert (found.f[k], found.amplitude[k], found.power[k]) == pytest.approx((1000, 2, 2), 1e-4)
    assert found.phase[k] == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize("window", ["rectangular", "hann", "hamming", "flat_top"])
@pytest.mark.parametrize("frequency", [1001, 1004, 1006.5])
def test_peaks_find_a_tone_between_bins(window, frequency):
    x = tone(2, frequency) + tone(0.5, 3000)
    first, second = spectra.spectrum(x, 8000, window=window).peaks(2)
    assert first.frequency == pytest.approx(frequency, abs=0.1)
    assert first.amplitude == pytest.approx(2, rel=3e-3)
    assert second.bin == 375


def test_peaks_of_long_and_of_complex_signals():
    x = 3 * np.exp(-2j * np.pi * 0.10003 * np.arange(10001))
    (peak,) = spectra.spectrum(x, window="hann").peaks()
    assert peak[:2] == pytest.approx((0.89997, 3), rel=1e-6)
    assert spectra.spectrum(np.zeros(8)).peaks(3) == []
    assert spectra.spectrum(5 + tone(1, 1000), 8000).peaks(1, low=1)[0].bin == 125


def test_the_ends_are_not_doubled_and_powers_add_up():
    assert_allclose(spectra.spectrum([4, 2, 4, 2]).amplitude, [3, 0, 1])
    for x in (NOISE[:100], NOISE[:101], NOISE[:100] @ [1, 1j]):
        assert_allclose(spectra.spectrum(x).power.sum(0), np.mean(abs(x) ** 2, 0))


@pytest.mark.parametrize("x", [NOISE, NOISE @ [1, 1j]], ids=["stereo", "complex"])
def test_welch_and_spectrogram_match_scipy(x):
    ours = {"length": 200, "hop": 70, "size": 256, "window": "hamming"}
    theirs = {"window": np.hamming(200), "noverlap": 130, "nfft": 256, "detrend": False, "axis": 0}
    theirs["return_onesided"] = np.isrealobj(x)
    mean, each = spectra.welch(x, 50, **ours), spectra.spectrogram(x, 50, **ours)
    assert_allclose(mean.density, signal.welch(x, 50, **theirs)[1])
    assert_allclose(mean.power, signal.welch(x, 50, scaling="spectrum", **theirs)[1])
    f, t, density = signal.spectrogram(x, 50, **theirs)
    assert_allclose(each.density, np.moveaxis(density, -1, 0))
    assert_allclose(each.t, t)
    assert_allclose(each.f, f % 50)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: spectra.spectrum([]), "is empty"),
        (lambda: spectra.spectrum("a.wav"), "not an array of numbers"),
        (lambda: spectra.spectrum((np.ones(3), 8000)), "read_signal"),
        (lambda: spectra.spectrum([1, np.nan]), "at sample 1"),
        (lambda: spectra.spectrum([1, 2], 0), "'fs' must be a number above 0"),
        (lambda: spectra.spectrum([1, 2, 3], size=2), "do not fit"),
        (lambda: spectra.spectrum([1j, 2], one_sided=True), "complex"),
        (lambda: spectra.spectrum([1, 2], window="hann"), "adds up to 0"),
        (lambda: spectra.spectrum([1, 2], window=[1, 1, 1]), "2 real numbers"),
        (lambda: spectra.spectrum([1, 2], window="han"), "Did you mean 'hann'"),
        (lambda: spectra.welch([1, 2], length=8), "longer than the signal"),
        (lambda: spectra.spectrogram(NOISE, hop=0), "'hop' must be"),
        (lambda: spectra.spectrum(NOISE).peaks(), "several channels"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(fd.FlowError, match=message):
        call()
