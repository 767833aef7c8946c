import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.design import iir

GRID = np.linspace(1, 3999, 400)
CUTOFFS = {"lowpass": 900, "highpass": 2500, "bandpass": (700, 1900), "bandstop": (300, 3000)}
LOWPASS = {"fs": 8000, "passband": 800, "stopband": 1000, "ripple": 1, "atten": 60}


def response(design, frequencies=GRID):
    return signal.sosfreqz(design.sos, np.atleast_1d(frequencies), fs=design.fs)[1]


def loss(design, frequencies):
    return -20 * np.log10(abs(response(design, frequencies)) + 1e-300)


@pytest.mark.parametrize("band", CUTOFFS)
@pytest.mark.parametrize("order", [1, 2, 5, 8])
@pytest.mark.parametrize(
    "method, limits",
    [
        ("butter", {}),
        ("cheby1", {"ripple": 0.5}),
        ("cheby2", {"atten": 50}),
        ("ellip", {"ripple": 0.5, "atten": 50}),
        ("bessel", {}),
    ],
)
def test_designs_by_order_agree_with_scipy(band, order, method, limits):
    options = {"fs": 8000, "output": "sos"} | ({"norm": "mag"} if method == "bessel" else {})
    sos = getattr(signal, method)(order, *limits.values(), CUTOFFS[band], band, **options)
    for scaling in ("peak", "unit"):
        found = iir(
            band, 8000, method=method, order=order, cutoff=CUTOFFS[band], scaling=scaling, **limits
        )
        np.testing.assert_allclose(
            response(found), signal.sosfreqz(sos, GRID, fs=8000)[1], atol=1e-9
        )


@pytest.mark.parametrize(
    "method", ["butterworth", "chebyshev1", "chebyshev2", "elliptic", "bessel"]
)
def test_the_loss_at_the_cutoff_is_the_ripple(method):
    atten = 40 if method in ("chebyshev2", "elliptic") else None
    found = iir("lowpass", 8000, method=method, order=4, cutoff=1000, ripple=0.7, atten=atten)
    assert loss(found, 1000) == pytest.approx(0.7)


def test_a_cascade_spreads_its_gain():
    sos = iir("lowpass", 48000, method="chebyshev1", order=8, cutoff=500, ripple=1).sos
    for count in range(1, 5):
        peak = abs(signal.sosfreqz(sos[:count], np.linspace(0, 600, 6000), fs=48000)[1]).max()
        assert peak == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    "band, method, ripple, stopband, edge, missed",
    [
        ("bandstop", "butterworth", 3.0103, (2475, 2525), 2400, 3.15),
        ("bandpass", "chebyshev1", 0.5, (1500, 3500), 2600, 0.532),
    ],
)
def test_the_centred_form_meets_both_edges_where_the_textbooks_does_not(
    band, method, ripple, stopband, edge, missed
):
    asked = {"center": 2500, "bandwidth": 200, "stopband": stopband, "ripple": ripple, "atten": 10}
    rough, found = (iir(band, 8000, method=method, estimate=e, **asked) for e in (True, False))
    assert loss(rough, edge) == pytest.approx(missed, abs=0.006)
    assert (rough.meets, found.meets, found.order) == (False, True, 1)
    assert loss(found, [2400, 2600]).max() <= ripple
    assert abs(response(found, 2500)) == pytest.approx(float(band == "bandpass"), abs=1e-12)


def test_a_very_narrow_specification_is_met():
    found = iir("lowpass", 48000, method="elliptic", passband=5, stopband=6, ripple=0.01, atten=100)
    assert loss(found, np.linspace(0, 5, 3000)).max() <= 0.01
    assert loss(found, np.geomspace(6, 24000, 20000)).min() >= 100


@pytest.mark.parametrize(
    "num, den", [([1, 3], [1, 2, 5, 1]), ([2], [1, 3, 3, 1]), ([1, 0], [1, 2, 5])]
)
def test_an_analog_filter_is_transformed_as_scipy_does(num, den):
    for method, name in (("bilinear", "bilinear"), ("impulse_invariance", "impulse")):
        b, a, _ = signal.cont2discrete((num, den), 0.1, name)
        found, x = iir(fs=10, num=num, den=den, method=method), signal.unit_impulse(80)
        np.testing.assert_allclose(
            signal.sosfilt(found.sos, x), signal.lfilter(b[0], a, x), atol=1e-10
        )


def test_impulse_invariance_samples_the_analog_response():
    found = iir(
        "lowpass",
        8000,
        method="chebyshev1",
        ripple=1,
        order=6,
        cutoff=300,
        transform="impulse_invariance",
    )
    analog = signal.cheby1(6, 1, 2 * np.pi * 300 / 8000, analog=True)
    wanted = signal.impulse(analog, T=np.arange(300))[1]
    np.testing.assert_allclose(
        signal.sosfilt(found.sos, signal.unit_impulse(300)), wanted, atol=1e-10
    )


def test_three_ways_to_one_bandpass():
    by_order = {"fs": 2000, "order": 1, "cutoff": (300, 500)}
    np.testing.assert_allclose(loss(iir("bandpass", **by_order), [300, 500]), 3.0103, atol=1e-4)
    placed = iir("bandpass", 2000, method="placement", center=400, bandwidth=200)
    np.testing.assert_allclose(loss(placed, [302, 523]), 3.0, atol=0.1)
    sampled = iir("bandpass", method="impulse_invariance", unit_gain_at=400, **by_order)
    assert loss(sampled, 400) == pytest.approx(0, abs=1e-9)
    assert loss(sampled, [0, 1000]).max() < 13


def test_pade_and_shanks():
    h = 1 / np.arange(1, 41)
    exact = iir(method="pade", response=h, order=5)
    np.testing.assert_allclose(
        exact.a, [1, -2.727273, 2.727273, -1.212121, 0.227273, -0.012987], atol=1e-6
    )
    np.testing.assert_allclose(signal.lfilter(exact.b, exact.a, signal.unit_impulse(11)), h[:11])
    fitted = iir(method="shanks", response=2 * 0.5 ** np.arange(20), order=1)
    np.testing.assert_allclose([*fitted.b, *fitted.a], [2, 0, 1, -0.5], atol=1e-12)
    with pytest.warns(fd.FlowWarning, match="unstable"):
        iir(method="pade", response=[1, 2, 4], order=1)


def test_audio_biquads():
    peak = iir("peak", 48000, center=1000, q=2, gain=6)
    w, level = 2 * np.pi / 48, 10 ** (6 / 40)
    b, a = (
        np.array([1 + k, -2 * np.cos(w), 1 - k])
        for k in np.sin(w) / 4 * np.array([level, 1 / level])
    )
    np.testing.assert_allclose([peak.b, peak.a], [b / a[0], a / a[0]])
    for band, wanted in (("low_shelf", [9, 4.5, 0]), ("high_shelf", [0, 4.5, 9])):
        shelf = iir(band, 48000, cutoff=500, gain=-9)
        np.testing.assert_allclose(loss(shelf, [0, 500, 24000]), wanted, atol=1e-9)
    np.testing.assert_allclose(abs(response(iir("allpass", 8000, center=700, q=3))), 1)
    assert abs(response(iir("lowpass", 8000, cutoff=700, q=3), 700)) == pytest.approx(3)
    for band, scipys in (("notch", signal.iirnotch), ("bandpass", signal.iirpeak)):
        found = iir(band, 8000, method="biquad", center=1500, bandwidth=100)
        np.testing.assert_allclose([found.b, found.a], scipys(1500, 15, 8000), atol=1e-14)


def test_quantizing_ruins_the_direct_form_before_the_sections():
    found = iir("lowpass", method="elliptic", **LOWPASS)
    rounded = fd.design.quantize(found, bits=16)
    assert rounded.frac == 14
    assert not (rounded.sos * 2**14 % 1).any()
    assert rounded.atten > 59
    with pytest.warns(fd.FlowWarning, match="no longer stable"):
        assert not fd.design.quantize(found, bits=12, sections=False).meets
    with pytest.raises(fd.FlowError, match="either 'bits' or 'frac'"):
        fd.design.quantize(found)


@pytest.mark.parametrize(
    "given, message",
    [
        (LOWPASS | {"band": "lowpass", "method": "bessel"}, "by order only"),
        (LOWPASS | {"band": "lowpass", "stopband": 800.1}, "too thin.*elliptic"),
        (LOWPASS | {"band": "lowpass", "stopband": 4500}, "past fs/2"),
        (LOWPASS | {"band": "highpass"}, "crossed"),
        (LOWPASS | {"band": "lowpass", "method": "remez"}, "Use fir"),
        (LOWPASS | {"band": "lowpass", "method": "impulse_invariance"}, "needs an order"),
        ({"band": "lowpass", "cutoff": 0.1}, "too little"),
        ({"order": 2, "cutoff": 0.1}, "'band' is missing"),
        ({"band": "lowpass", "order": 0, "cutoff": 0.1}, "whole number from 1"),
        ({"band": "lowpass", "order": 2, "cutoff": 1e-12}, "too near the unit circle"),
        ({"band": "lowpass", "order": 2, "cutoff": 0.1, "atten": 30}, "'atten' has no meaning"),
        ({"band": "lowpass", "order": 2, "cutoff": 0.1, "method": "cheby1"}, "'ripple' is missing"),
        ({"band": "bandpass", "order": 1, "cutoff": (0.1, 0.2), "center": 0.3}, "below 0.2"),
        ({"band": "bandpass", "order": 1, "center": 0.1, "bandwidth": 0.3}, "edge at -0.05"),
        ({"band": "lowpass", "method": "placement", "cutoff": 0.25}, "butterworth"),
        (
            {"band": "highpass", "method": "impulse_invariance", "order": 2, "cutoff": 0.1},
            "bilinear",
        ),
        ({"band": "peak", "center": 0.1}, "'gain' is missing"),
        ({"method": "pade", "response": [1, 2], "order": 3}, "need 7 samples"),
        ({"num": [1], "den": [0]}, "is 0"),
    ],
)
def test_an_impossible_request_says_what_to_change(given, message):
    with pytest.raises(fd.FlowError, match=message):
        iir(**given)


@pytest.mark.parametrize("band, sign", [("low_shelf", 1), ("high_shelf", -1)])
@pytest.mark.parametrize("q", [0.5, 2])
def test_shelves_have_the_coefficients_of_the_audio_eq_cookbook(band, sign, q):
    level, angle = 10 ** (9 / 40), 2 * np.pi * 500 / 48000
    cosine, slope = sign * np.cos(angle), np.sqrt(level) * np.sin(angle) / q
    top, bottom = level + 1 - (level - 1) * cosine, level + 1 + (level - 1) * cosine
    b = level * np.array([top + slope, 2 * sign * (level - 1 - (level + 1) * cosine), top - slope])
    a = np.array([bottom + slope, -2 * sign * (level - 1 + (level + 1) * cosine), bottom - slope])
    shelf = iir(band, 48000, cutoff=500, gain=9, q=q)
    np.testing.assert_allclose([shelf.b, shelf.a], [b / a[0], a / a[0]], rtol=1e-10)


def test_an_elliptic_filter_of_300_db():
    spec = {"passband": 0.09, "stopband": 0.11, "ripple": 0.1, "atten": 300}
    found = fd.design.iir("lowpass", fs=2, method="elliptic", **spec)
    assert found.order == signal.ellipord(0.09, 0.11, 0.1, 300)[0]
    gains = abs(signal.sosfreqz(found.sos, np.linspace(0.11, 1, 500), fs=2)[1])
    assert 20 * np.log10(gains.max()) < -299.9
