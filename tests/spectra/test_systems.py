"""The analysers of Tan & Jiang, chapter 4, each against the figure that it should show."""

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose
from scipy import signal

import flowdsp as fd


def last(name, inputs=None, samples=None, **params):
    return {k: y[-1] for k, y in fd.simulate(fd.load(name, **params), inputs, samples).items()}


def highest(amplitude, count):
    peaks = signal.find_peaks(amplitude)[0]
    return sorted(peaks[np.argsort(-amplitude[peaks])[:count]].tolist())


@pytest.mark.parametrize("cutoff, alias", [(3400, 0), (20000, 1)])
def test_the_anti_alias_filter_keeps_5_khz_from_showing_at_3(cutoff, alias):
    amplitude = last("analog_spectrum_analyser", cutoff=cutoff)["amplitude"]
    assert_allclose(amplitude[[32, 96]], [1, alias], rtol=0.006, atol=3e-4)


@pytest.mark.parametrize("length", [240, 800])
def test_three_cosines(length):
    out = last("spectrum_analyser", length=length, window="rectangular")
    lines = np.array([500, 1200, 1800]) * length // 8000
    assert_allclose(out["amplitude"], 5.0 * np.isin(range(length // 2 + 1), lines), atol=1e-10)
    assert_allclose(out["power"][lines], 12.5)
    assert_allclose(out["phase"][lines], [0, 45, 90], atol=1e-9)


@pytest.mark.parametrize(
    "params, amplitude, power",
    [
        ({"one_sided": False}, [2.5, 0.7071, 0.5, 0.7071], [6.25, 0.5, 0.25, 0.5]),
        ({"corrected": False}, [2.5, 1.4142, 1], [6.25, 1, 0.5]),
        ({}, [2.5, 1.4142, 0.5], [6.25, 1, 0.25]),
    ],
)
def test_the_scales_of_the_analyser(params, amplitude, power):
    out = last("spectrum_analyser", [1, 2, 3, 4], length=4, window="rectangular", **params)
    assert_allclose([out["amplitude"], out["power"]], [amplitude, power], atol=1e-4)


def test_the_average_is_welchs():
    x = np.random.default_rng(2).standard_normal(1000)
    out = last(
        "spectrum_analyser", x, window="hann", length=64, hop=20, size=75, low=1000, high=2000
    )
    f, power = signal.welch(x, 8000, np.hanning(64), None, 44, 75, False, scaling="spectrum")
    assert_allclose(out["average"][1:] ** 2 / 2, power[1:])
    assert out["peak"] == pytest.approx(f[np.argmax(power * (abs(f - 1500) <= 500))])


@pytest.mark.parametrize(
    "length, window, peaks, leakages",
    [
        (51, "triangular", [1.5694, 0.8763], [0.1691, 0.0142]),
        (101, "hamming", [1.5429, 0.9562], [0.1920, 0.0095]),
        (151, "hann", [1.9490, 0.9835], [0.0634, 0.0027]),
    ],
)
def test_leakage(length, window, peaks, leakages):
    found = np.array(list(last("spectral_leakage", length=length, window=window).values()))
    far = abs(np.arange(1, found.shape[1]) - found[0].argmax()) >= 4
    assert_allclose([found.max(1), found[:, 1:][:, far].max(1)], [peaks, leakages], atol=1e-4)


def test_zero_padding_only_interpolates():
    out = last("zero_padding")
    assert_allclose(out["more_padded"][::2], out["padded"], atol=1e-14)
    assert_allclose(out["padded"][::4], out["unpadded"][::3], atol=1e-14)
    x = np.sin(2 * np.pi * np.outer(range(12), [0.1, 0.25])).sum(axis=1)
    assert_allclose(out["more_padded"][1:-1], abs(np.fft.rfft(x, 32))[1:-1] / 6)


def test_audio_tones():
    out = last("audio_spectrum")
    assert out["peak"] == 1000
    assert_allclose(out["amplitude"][[64, 192]], [0.5, 0.25], atol=1e-4)
    assert np.delete(out["amplitude"], [63, 64, 65, 191, 192, 193]).max() < 1e-3


def test_speech_has_about_ten_peaks_below_1500_hz_under_either_window():
    for window in ("hamming", "rectangular"):
        amplitude = last("speech_spectrum", window=window)["amplitude"]
        peaks = signal.find_peaks(amplitude[:375], amplitude.max() / 20, distance=15)[0]
        assert_allclose(peaks * 8000 / 2001, 140 * np.arange(1, 11), atol=4)


def test_a_tremor_lies_below_3_hz():
    power = last("seismic_spectrum")["amplitude"] ** 2
    assert power[: 3 * 1024 // 15].sum() > 0.95 * power.sum()


def test_an_ecg_shows_its_hum():
    out = last("ecg_spectrum")
    assert (out["peak"], out["amplitude"][240]) == pytest.approx((60, 0.1), abs=1e-3)


@pytest.mark.parametrize(
    "file, fs, mains", [("macecg_test01_hum60", 500, 60), ("ptb_s0010_iii_hum50", 1000, 50)]
)
def test_real_ecgs_show_their_hum(data, file, fs, mains):
    x = np.loadtxt(data / f"ecg/{file}.csv", delimiter=",", skiprows=1)[:, 1]
    assert last("ecg_spectrum", (x, fs))["peak"] == mains


def test_a_beam_has_four_modes():
    assert highest(last("beam_spectrum")["amplitude"], 4) == [25, 100, 225, 400]


def test_gearbox():
    out = last("gearbox_signature", damage=0.6)
    assert highest(out["amplitude"], 3) == [170, 180, 190]
    assert_allclose(out["lines"], [0, 0.3, 1, 0.3, 0], atol=1e-4)
    assert out["index"] == pytest.approx(0.3, abs=1e-4)
    knocking = last("gearbox_signature", damage=2, duty=0.0625)["lines"]
    expected = 2 * 0.0625 * np.sinc(0.0625 * np.arange(-2, 3)) + [0, 0, 1, 0, 0]
    assert_allclose(knocking, expected, atol=0.02)
    assert last("gearbox_signature", np.zeros(7680))["index"] == 0


def test_envelope_analyser_finds_knocks_that_the_spectrum_hides():
    assert last("envelope_analyser", knocks=107)["fault"] == 107


@pytest.mark.parametrize(
    "race, nominal, line", [("outer", 81.125, 80.1), ("inner", 118.875, 117.9)]
)
def test_envelope_analyser_on_real_bearings(data, race, nominal, line):
    fault = last("envelope_analyser", soundfile.read(data / f"vibration/mfpt_{race}_race.wav"))[
        "fault"
    ]
    assert fault == pytest.approx(nominal, rel=0.02)
    assert fault == pytest.approx(line, abs=0.5)
