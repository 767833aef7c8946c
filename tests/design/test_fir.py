import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.design import fir

LOWPASS = {"fs": 8000, "passband": 800, "stopband": 1000, "ripple": 1, "atten": 40}

# Tan & Jiang's designs: the estimate, what it reaches, and the first length from there that passes.
TEXTBOOK = [
    ("lowpass", 8000, 1850, 2150, 1, 20, "rectangular", 25, 0.80, 20.3, 25),
    ("highpass", 8000, 2500, 1500, 0.1, 40, "hann", 25, 0.096, 39.1, 27),
    ("bandpass", 8000, (1600, 2300), (500, 3500), 0.05, 50, "hamming", 25, 0.044, 46.9, 35),
    ("bandstop", 8000, (500, 3500), (2000, 2200), 0.02, 60, "blackman", 35, 0.002, 80.3, 35),
    ("lowpass", 8000, 800, 1000, 0.02, 50, "hamming", 133, 0.0243, 52.0, 135),
    ("lowpass", 8000, 1800, 2000, 0.02, 50, "hamming", 133, 0.0225, 51.2, 135),
    ("lowpass", 8000, 1600, 1800, 0.02, 50, "hamming", 133, 0.0209, 52.3, 135),
    ("bandpass", 1000, (35, 50), (15, 70), 0.02, 50, "hamming", 165, 0.036, 49.2, 171),
    ("lowpass", 44100, 600, 1400, 0.02, 50, "hamming", 183, 0.0195, 52.4, 183),
    ("highpass", 44100, 1400, 600, 0.02, 50, "hamming", 183, 0.0209, 53.0, 185),
    ("lowpass", 44100, 800, 1600, 0.02, 50, "hamming", 183, 0.0265, 51.7, 189),
    ("highpass", 44100, 1600, 800, 0.02, 50, "hamming", 183, 0.0227, 50.3, 191),
    ("bandpass", 8000, (1500, 2000), (1000, 2500), 0.1, 45, "hamming", 53, 0.025, 51.2, 53),
]


def gain(design, frequencies):
    return abs(signal.freqz(design.b, worN=np.atleast_1d(frequencies), fs=design.fs or 1)[1])


@pytest.mark.parametrize("row", TEXTBOOK)
def test_the_textbook_estimate_and_the_shortest_window_design(row):
    asked = dict(zip(("band", "fs", "passband", "stopband", "ripple", "atten"), row, strict=False))
    window, taps, ripple, atten, enough = row[6:]
    rough, found = fir(**asked, estimate=True), fir(**asked)
    assert (rough.window, rough.taps, rough.meets) == (window, taps, taps == enough)
    deviation = abs(10 ** (np.array(rough.passband_gain) / 20) - 1).max()
    assert 20 * np.log10(1 + deviation) == pytest.approx(ripple, rel=0.01, abs=6e-4)
    assert rough.atten == pytest.approx(atten, abs=0.06)
    assert found.meets
    assert found.taps <= enough if rough.meets else found.taps == enough
    assert not any(fir(**asked, taps=n).meets for n in range(found.taps - 12, found.taps, 2))


@pytest.mark.parametrize(
    "band, passband, stopband, taps",
    [
        ("lowpass", 800, 1000, 54),
        ("lowpass", 1200, 1500, 36),
        ("bandpass", (1200, 1600), (800, 2000), 34),
    ],
)
def test_remez_finds_the_published_lengths(band, passband, stopband, taps):
    asked = LOWPASS | {"passband": passband, "stopband": stopband, "method": "remez"}
    assert fir(band, **asked).taps == taps
    assert not any(fir(band, **asked, taps=taps - less).meets for less in (1, 2))


@pytest.mark.parametrize("taps", [7, 24, 55, 130])
def test_remez_gives_scipys_taps(taps):
    found = fir(
        "bandpass", 8000, taps=taps, passband=(1000, 1600), stopband=(750, 1850), weights=[3, 1, 5]
    )
    wanted = signal.remez(
        taps, [0, 750, 1000, 1600, 1850, 4000], [0, 1, 0], weight=[3, 1, 5], fs=8000
    )
    np.testing.assert_allclose(found.b, wanted, atol=1e-6)


def test_remez_holds_down_the_gain_in_a_wide_transition():
    found = fir(
        "bandpass", method="remez", passband=(0.2, 0.25), stopband=(0.02, 0.3), ripple=0.1, atten=70
    )
    assert found.meets
    assert gain(found, np.linspace(0, 0.5, 4000)).max() < 10 ** (1.2 / 20)


@pytest.mark.parametrize(
    "window", ["boxcar", "bartlett", "hann", "hamming", "blackman", ("kaiser", 6)]
)
@pytest.mark.parametrize("taps", [20, 21])
def test_windows_agree_with_firwin(window, taps):
    named = {"window": window} if isinstance(window, str) else {"beta": window[1]}
    found = fir("bandpass", 8000, taps=taps, cutoff=(900, 2100), **named)
    wanted = signal.firwin(taps, (900, 2100), window=window, pass_zero=False, scale=False, fs=8000)
    np.testing.assert_allclose(found.b, wanted, atol=1e-14)


def test_least_squares_agrees_with_firls():
    curve = {"bands": [0, 900, 1200, 2500, 2900, 4000], "gains": [1, 0.5, 0, 0, 0.2, 2]}
    found = fir("arbitrary", 8000, method="least_squares", taps=41, weights=[1, 10, 2], **curve)
    wanted = signal.firls(41, *curve.values(), weight=[1, 10, 2], fs=8000)
    np.testing.assert_allclose(found.b, wanted, atol=1e-10)


@pytest.mark.parametrize("method", ["window", "sampling", "remez", "least_squares"])
def test_every_method_takes_a_length_and_a_cutoff(method):
    found = fir("highpass", 8000, order=60, cutoff=2000, method=method)
    assert found.taps == 61
    np.testing.assert_allclose(gain(found, [500, 3500]), [0, 1], atol=0.03)


@pytest.mark.parametrize("method", ["window", "sampling", "remez", "least_squares"])
def test_every_method_follows_a_curve(method):
    points, gains = [0, 1000, 2000, 4000], [1, 1, 3, 0.5]
    found = fir("arbitrary", 8000, taps=81, frequencies=points, gains=gains, method=method)
    grid = np.linspace(0, 4000, 200)
    np.testing.assert_allclose(gain(found, grid), np.interp(grid, points, gains), atol=0.1)


def test_a_cutoff_and_a_width_are_a_specification():
    found = fir("bandstop", 8000, cutoff=(1250, 2850), width=(1500, 1300), ripple=0.02, atten=60)
    assert (found.specification.passband, found.specification.stopband) == (
        (500, 3500),
        (2000, 2200),
    )
    assert found.meets


@pytest.mark.parametrize(
    "given, formula, middle",
    [
        ({"band": "differentiator"}, lambda n: (-1.0) ** n / n, 0),
        ({"band": "hilbert"}, lambda n: 2 / (np.pi * n) * (n % 2), 0),
        (
            {"band": "differentiator", "cutoff": 0.25},
            lambda n: np.cos(np.pi * n / 2) / (2 * n) - np.sin(np.pi * n / 2) / (np.pi * n**2),
            0,
        ),
        (
            {"band": "hilbert", "cutoff": 0.25},
            lambda n: (1 - np.cos(np.pi * n / 2)) / (np.pi * n),
            0,
        ),
        (
            {"band": "arbitrary", "gains": lambda f: -((2 * np.pi * f) ** 2)},
            lambda n: -2 * (-1.0) ** n / n**2,
            -(np.pi**2) / 3,
        ),
        (
            {"band": "arbitrary", "gains": lambda f: np.cos(np.pi * f)},
            lambda n: 2 * (-1.0) ** n / (np.pi * (1 - 4 * n**2)),
            2 / np.pi,
        ),
    ],
)
def test_fourier_designs_match_their_closed_forms(given, formula, middle):
    n = np.arange(1, 51)
    wanted = np.r_[formula(-n[::-1]), middle, formula(n)]
    np.testing.assert_allclose(fir(**given, taps=101, window="rectangular").b, wanted, atol=1e-12)


def test_a_differentiator_by_sampling():
    w, n = 2 * np.pi * np.arange(1, 8) / 15, np.arange(15)[:, None]
    wanted = -2 / 15 * (w * np.sin(w * (n - 7))).sum(axis=1)
    np.testing.assert_allclose(
        fir("differentiator", taps=15, method="sampling").b, wanted, atol=1e-13
    )


def test_complex_samples_set_the_phase_too():
    samples = [1, 0.5j, -0.2 + 0.1j, 0.3]
    np.testing.assert_allclose(np.fft.rfft(fir("arbitrary", gains=samples).b), samples, atol=1e-14)


def test_one_transition_sample_buys_attenuation():
    for gains, first_zero, atten in (
        ([1] * 7 + [0] * 6, 7, 15.9),
        ([1] * 7 + [0.5] + [0] * 5, 8, 29.6),
    ):
        worst = gain(fir("arbitrary", gains=gains), np.linspace(first_zero / 25, 0.5, 2000)).max()
        assert -20 * np.log10(worst) == pytest.approx(atten, abs=0.06)


@pytest.mark.parametrize("method", [None, "window", "least_squares", "sampling"])
def test_differentiators_and_hilbert_transformers_from_a_specification(method):
    f = np.linspace(300, 3000, 1000)
    for band, passband, ideal in (
        ("hilbert", (300, 3000), -1j),
        ("differentiator", 3000, 2j * np.pi * f / 8000),
    ):
        found = fir(band, 8000, passband=passband, ripple=0.05, method=method)
        response = signal.freqz(found.b, worN=f, fs=8000)[1] * np.exp(
            1j * np.pi * f / 8000 * found.order
        )
        assert abs(response / ideal - 1).max() <= 10 ** (0.05 / 20) - 1


def test_quantizing_shows_what_it_costs():
    exact = fir("lowpass", 8000, taps=25, passband=1400, stopband=2600)
    rounded = fd.design.quantize(exact, frac=7)
    assert (exact.atten, rounded.atten) == pytest.approx((54.9, 38.2), abs=0.06)
    assert (exact.ripple, rounded.ripple) == pytest.approx((0.016, 0.106), abs=0.002)
    change = abs(np.fft.rfft(exact.b - rounded.b, 4096)).max()
    assert (change, rounded.error_bound) == pytest.approx((0.0142, 0.0977), abs=1e-4)


@pytest.mark.parametrize(
    "band, changes, message",
    [
        ("lowpass", {"stopband": 4000}, "at or past fs/2 = 4000 Hz. Lower the edge, or raise fs"),
        ("lowpass", {"fs": None}, "Give fs"),
        ("lowpass", {"passband": 0}, "edge at 0 Hz"),
        ("highpass", {}, "crossed.*needs stopband < passband"),
        ("bandpass", {}, "must be two frequencies"),
        ("bandpass", {"passband": (900, 800), "stopband": (500, 1200)}, "low edge first"),
        ("highpass", {"passband": 1200, "taps": 20}, "odd length: 19 or 21"),
        ("lowpass", {"atten": None}, "lacks 'atten'"),
        ("lowpass", {"stopband": None}, "'stopband' is missing"),
        ("lowpass", {"ripple": -1}, "'ripple' cannot be -1"),
        ("lowpass", {"ripple": 40, "atten": 1}, "is not above 'ripple'"),
        ("lowpass", {"ripple": float("nan")}, "'ripple' cannot be nan"),
        ("lowpass", {"stopband": 800.01}, "too thin.*Widen it"),
        ("lowpass", {"stopband": 801, "method": "remez"}, "too thin for the remez method"),
        ("lowpass", {"window": "rectangular", "atten": 120}, "use the kaiser window"),
        ("lowpass", {"method": "remz"}, "Did you mean 'remez'"),
        ("lowpass", {"method": "elliptic"}, "Use iir"),
        ("lowpass", {"method": "remez", "window": "hann"}, "'window' has no meaning"),
        ("lowpass", {"cutoff": 900}, "'passband' has no meaning"),
        ("lowpass", {"taps": 10.5}, "whole number"),
        ("lowpass", {"taps": 9, "order": 8}, "both 'taps' and 'order'"),
        ("lowpass", {"taps": 9, "weights": [1]}, "must be 2 numbers"),
        ("lowpas", {}, "Did you mean 'lowpass'"),
        (
            "lowpass",
            {"taps": 301, "stopband": 3000, "method": "remez", "weights": [1, 1]},
            "does not converge.*fewer taps",
        ),
    ],
)
def test_an_impossible_request_says_what_to_change(band, changes, message):
    with pytest.raises(fd.FlowError, match=message):
        fir(band, **LOWPASS | changes)


@pytest.mark.parametrize(
    "given, message",
    [
        ({"taps": 11, "bands": [1000, 1000.01], "gains": [1]}, "too thin for remez.*Widen"),
        ({"taps": 11, "bands": [0, 1000, 900, 2000], "gains": [1, 0]}, "rising"),
        ({"taps": 11, "frequencies": [0, 5000], "gains": [1, 0]}, "outside 0 to fs/2"),
        ({"taps": 11, "frequencies": [0, 4000], "gains": [1, 0, 1]}, "3 gains do not fit"),
        ({"taps": 11, "gains": [1, 0]}, "need 6 gains"),
        ({"taps": 11}, "needs its curve"),
        ({"frequencies": [0, 4000], "gains": [1, 0]}, "'taps' is missing"),
    ],
)
def test_a_bad_curve_is_refused(given, message):
    with pytest.raises(fd.FlowError, match=message):
        fir("arbitrary", 8000, **given)
