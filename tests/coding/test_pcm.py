import numpy as np
import pytest
from coding.helpers import TONES, reported, run, snr

import flowdsp as fd

LEVELS = np.outer(TONES, [1, 0.1, 0.01])


def test_the_test_signal():
    np.testing.assert_allclose(run("three_tones")["y"], TONES, atol=1e-11)


@pytest.mark.parametrize(
    "name, params, expected",
    [
        ("pcm_coder", {"bits": 5}, [27.4, 7.4, 0.0]),
        ("mulaw_coder", {"bits": 5}, [19.7, 19.4, 14.3]),
        ("pcm_coder", {"bits": 8}, [45.4, 25.6, 5.7]),
        ("mulaw_coder", {"bits": 8}, [38.5, 37.7, 32.7]),
        ("mu255_coder", {}, [37.0, 36.8, 30.1]),
    ],
)
def test_snr_at_three_levels(name, params, expected):
    y = run(name, LEVELS, **params)["y"]
    found = [snr(x, decoded) for x, decoded in zip(LEVELS.T, y.T, strict=True)]
    assert found == pytest.approx(expected, abs=0.051)


def test_midtread_ties_zeros_and_saturation():
    out = run("pcm_coder", [0.5, -0.5, -0.2, 0.0, 99, -99], bits=3, x_max=3.5)
    assert out["code"].tolist() == [0b101, 0b001, 0b000, 0b100, 0b111, 0b011]
    assert out["y"].tolist() == [1, -1, 0, 0, 3, -3]


def test_midtread_follows_its_formula():
    x = np.random.default_rng(0).uniform(-5, 5, 50000)
    y = run("pcm_coder", x, bits=7, x_max=5)["y"]
    assert abs(y - x).max() <= 5 / 127
    assert snr(x, y) == pytest.approx(fd.analysis.coding.midtread_snr(7, x.std(), 5), abs=0.05)


def test_a_mu_of_zero_is_linear():
    linear = run("pcm_coder", TONES)["y"]
    np.testing.assert_allclose(run("mulaw_coder", TONES, mu=0)["y"], linear, atol=1e-7)


def test_mu255_on_every_word():
    m = np.arange(2048)
    s = np.array([max(int(k).bit_length() - 4, 0) for k in m])
    q = np.where(s == 0, m, (m >> np.maximum(s - 1, 0)) - 16)
    middle = np.where(s < 2, m, (16 + q) * 2.0 ** (s - 1) + 2.0 ** (s - 2))
    codes = run("mu255_encode", np.r_[m, m + 2048])["y"]
    assert codes.tolist() == [*(16 * s + q), *(128 + 16 * s + q)]
    assert run("mu255_decode", codes)["y"].tolist() == [*middle, *(middle + 2048)]
    assert middle.max() == 2016
    assert np.array_equal(run("g711_encode", 16 * m, law="a")["y"] ^ 0x55, codes[2048:])


@pytest.mark.parametrize(
    "name, bit_rate, least",
    [
        ("pcm_coder", 64000, 45),
        ("mulaw_coder", 64000, 38),
        ("mu255_coder", 64000, 36),
        ("g711_coder", 64000, 36),
        ("dpcm_coder", 24000, 20),
        ("delta_coder", 64000, 35),
        ("adaptive_delta_coder", 64000, 35),
        ("adpcm_coder", 32000, 25),
        ("g726_coder", 32000, 25),
        ("dct_coder", 25000, 11),
        ("mdct_coder", 26000, 11),
        ("zonal_coder", 33000, 25),
        ("subband_coder", 64000, 20),
    ],
)
def test_a_system_reports_its_rate_and_snr(name, bit_rate, least):
    found = reported(name)
    assert found["bit_rate"] == pytest.approx(bit_rate)
    assert least < found["snr_db"] < 60


@pytest.mark.parametrize(
    "name, params, message",
    [
        ("pcm_coder", {"bits": 1}, "'bits' cannot be 1"),
        ("pcm_coder", {"bits": 7.5}, "'bits' cannot be 7.5"),
        ("pcm_coder", {"x_max": -1}, "'x_max' cannot be -1"),
        ("mulaw_coder", {"mu": -3}, "'mu' cannot be -3"),
        ("g711_encode", {"law": "ulaw"}, "one of mu, a"),
        ("dpcm_coder", {"thresholds": [1, 3]}, "'thresholds' cannot be"),
        ("dpcm_encode", {"thresholds": [1, 7, 3]}, "'thresholds' cannot be"),
        ("delta_coder", {"step": 0}, "'step' cannot be 0"),
        ("adaptive_delta_coder", {"growth": 0.5}, "'growth' cannot be"),
        ("mdct_coder", {"block": 15}, "'block' cannot be 15"),
        ("mdct_coder", {"window": "sin"}, "Did you mean 'sine'"),
        ("zonal_coder", {"bits": [4, 1]}, "'bits' cannot be"),
        ("subband_coder", {"bits": [8, 8, 8]}, "'bits' cannot be"),
        ("subband_coder", {"filter": "CQF9"}, "unknown wavelet 'CQF9'"),
        ("wavelet_coder", {"ratio": 0.5}, "'ratio' cannot be"),
        ("wavelet_coder", {"block": 1000, "levels": 4}, "1000 cannot be halved 4 times"),
        ("mpeg_style_coder", {"bit_rate": 8000}, "Raise the budget or the bit rate"),
        ("mpeg_style_coder", {"segment": 2}, "'segment' cannot be 2"),
    ],
)
def test_bad_params_are_named(name, params, message):
    with pytest.raises(fd.FlowError, match=message):
        run(name, np.zeros(8), **params)


def test_rates():
    rate = fd.analysis.coding.rate
    assert rate(8000, 5, 12).channels(1536000) == 38
    assert rate(44100, [4, 0]) == (88200, 8)
    for bits in ([0, 0], -1, "many"):
        with pytest.raises(fd.FlowError):
            rate(8000, bits)
