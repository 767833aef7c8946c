import numpy as np
import pytest
from coding.helpers import noise, reported, rounded, run, snr, through
from scipy.signal import upfirdn

import flowdsp as fd

banks = fd.design.banks
# Silence at the end keeps the last samples' alias from counting as error.
X = np.r_[noise(4000), np.zeros(400)]


@pytest.mark.parametrize(
    "name, filter, delay, expected",
    [
        ("qmf_bank", "CQF8", 7, 135.58),
        ("qmf_bank", "CQF16", 15, 105.56),
        ("binary_tree_bank", "CQF8", 21, 129.56),
    ],
)
def test_reconstruction_of_the_tabulated_filters(name, filter, delay, expected):
    assert snr(X, run(name, X, filter=filter)["y"], delay) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("filter, delay", [("haar", 7), ("D6", 35), ([3.0, 3.0], 7)])
def test_the_dyadic_tree_has_matching_delays(filter, delay):
    out = run("dyadic_tree_bank", X, filter=filter)
    np.testing.assert_allclose(out["y"], np.roll(X, delay), atol=1e-12)
    assert [out.fs[band] for band in ("H", "LH", "LLH", "LLL")] == [4000, 2000, 1000, 1000]


@pytest.mark.parametrize(
    "name, least",
    [("qmf_bank", 135), ("binary_tree_bank", 129), ("dyadic_tree_bank", 125), ("uniform_bank", 70)],
)
def test_a_bank_reports_its_snr(name, least):
    assert reported(name)["snr_db"] > least


def test_the_frequency_order_of_the_binary_tree():
    x = np.sin(2 * np.pi * np.outer(np.arange(8000), [500, 1500, 2500, 3500]) / 8000)
    out = run("binary_tree_bank", x)
    energy = np.array([(out[band][16:] ** 2).sum(axis=0) for band in ("LL", "LH", "HH", "HL")])
    shares = 100 * energy.diagonal() / energy.sum(axis=0)
    assert shares[[0, 3]] == pytest.approx(99.7, abs=0.05)
    assert shares[[1, 2]] == pytest.approx(89, abs=0.5)


def test_odd_bands_of_a_uniform_bank_are_mirrored():
    x = np.sin(2 * np.pi * np.outer(np.arange(4400), [300, 1300, 2300, 3300]) / 8000)
    bands = run("uniform_bank", x)["bands"][100:]
    for k in range(4):
        band, spectrum = banks.band(k, 4, 8000), abs(np.fft.rfft(bands[:, k, k])) / 500
        assert (band.low, band.high) == (1000 * k, 1000 * k + 1000)
        assert 2 * spectrum.argmax() == (700 if band.mirrored else 300)
        assert spectrum.max() == pytest.approx(1, abs=0.01)


def test_a_uniform_bank_with_given_filters():
    h, g, x = noise(3, 5), fd.Graph(), noise(30)
    split = g.add("uniform_analysis", g.input(), filters=h)
    g.output("y", g.add("uniform_synthesis", [split[f"x{k}"] for k in range(3)], filters=h))
    expected = sum(upfirdn(row, upfirdn(row, x, down=3), up=3) for row in h)
    np.testing.assert_allclose(fd.simulate(g, x)["y"], expected[:30], atol=1e-12)


@pytest.mark.parametrize("filter, total", [("CQF8", 1), ("CQF16", 1), ("D8", 2)])
def test_the_filters_are_power_complementary_and_cancel_the_alias(filter, total):
    h0, h1, g0, g1 = np.fft.fft(banks.qmf(filter)[:4], 64)
    np.testing.assert_allclose(abs(h0) ** 2 + abs(h1) ** 2, total, atol=1e-5)
    np.testing.assert_allclose(g0 * np.roll(h0, 32) + g1 * np.roll(h1, 32), 0, atol=1e-14)


def test_a_filter_that_cannot_reconstruct_is_warned_of():
    with pytest.warns(fd.FlowWarning, match="does not reconstruct"):
        run("qmf_bank", X[:8], filter=[1, 2, 2, 1])


def test_the_error_power_of_the_two_band_coder():
    x = 8000 * noise(100000)
    codes = run("subband_encode", x, bits=[10, 6], x_max=32768)["y"]
    low = upfirdn(banks.qmf("CQF8").h0, x, down=2)[:50000]
    assert np.array_equal(codes[:, 0], rounded(low / 64))
    y = run("subband_decode", codes, bits=[10, 6], x_max=32768)["y"]
    assert np.mean((y[7:] - x[:-7]) ** 2) == pytest.approx((64**2 + 1024**2) / 12, rel=0.02)


def test_no_bits_give_zeros_and_nothing_clips():
    codes = run("subband_encode", 50 * X, bits=[11, 11, 0, 10])["y"]
    assert abs(codes).max(axis=0)[2] == 0 and abs(codes).max(axis=0)[3] > 2**10


@pytest.mark.parametrize("bits", [[10, 6], [11, 11, 0, 10]])
def test_speech_at_half_its_rate(data, bits):
    x, fs = fd.read_signal(data / "speech" / "librispeech_5703_8k.wav")
    found = reported("subband_coder", x, fs=fs, bits=bits)
    assert (found["bit_rate"], found["ratio"]) == (64000, 2)
    # The bank is orthogonal, so the SNR of the signal is that of its bands.
    bands = through("tree_analysis", x, levels=len(bits) // 2, packed=True)
    steps = 2.0 ** (1 - np.array(bits))
    kept = steps * rounded(bands / steps) * np.sign(bits)
    assert found["snr_db"] == pytest.approx(snr(bands, kept), abs=0.01)


@pytest.mark.parametrize(
    "kind, params, message",
    [
        ("uniform_analysis", {}, "either 'bands' or 'filters'"),
        ("uniform_analysis", {"bands": 2, "filters": [[1], [1]]}, "either 'bands' or 'filters'"),
        ("qmf_analysis", {"filter": [1, 2, 1]}, "even number of taps"),
        ("tree_analysis", {"tree": "dyadic", "packed": True}, "different rates"),
        ("tree_analysis", {"levels": 12}, "256 bands at most"),
    ],
)
def test_bad_banks(kind, params, message):
    with pytest.raises(fd.FlowError, match=message):
        through(kind, X[:8], **params)
