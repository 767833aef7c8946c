import numpy as np
import pytest
from pytest import approx
from scipy import signal

import flowdsp as fd
from flowdsp.design import conversion as c


def test_folding():
    assert c.alias([90, 40, 150, 260], 100).tolist() == [10, 40, 50, 40]
    assert c.replicas([50, 100], 100, 200).tolist() == [0, 50, 100, 150, 200]


def test_aliasing_behind_a_chebyshev_filter():
    e2, sharp = 10**0.05 - 1, np.cosh(3 * np.arccosh(4))
    wanted = 100 * np.sqrt((1 + e2) / (1 + e2 * sharp**2))
    assert c.aliasing_level(8000, 40000, 8000, 3, "chebyshev1", ripple=0.5) == approx(wanted)


def test_sallen_key():
    stage = c.sallen_key_system(*c.sallen_key(3400))
    assert abs(stage.response([3400, 6000])) == approx([0.707, 0.306], abs=5e-4)
    assert abs(c.sallen_key_system(*c.sallen_key(50, q=4)).response(50)) == approx(4)


@pytest.mark.parametrize("length, band, error_db", [(3, 1600, 0.03), (15, 3400, 0.03)])
def test_the_hold_equalizer(length, band, error_db):
    f = np.linspace(0, band, 200)
    gain = abs(signal.freqz(c.hold_equalizer(length, band, 8000), worN=f, fs=8000)[1])
    assert abs(20 * np.log10(gain * np.sinc(f / 8000))).max() < error_db


def test_anti_alias_design_matches_buttord():
    made = c.anti_image(8000, 3000, 4000, ripple=1, atten=40, hold=False)
    assert made[:2] == approx(signal.buttord(3000, 4000, 1, 40, analog=True))
    assert c.anti_image(16000, 3000, ripple=2, atten=10).order == 1


def test_snr_and_bits():
    assert c.quantization_snr(16) == approx(98.09, abs=0.005)
    assert c.quantization_snr(16, truncate=True) == approx(92.07, abs=0.005)
    assert c.in_band_noise(1, 8, 1) == approx(1 / 48)
    assert c.effective_bits(3, c.oversampling_rate(3, 15, 4000, 2), 4000, 2) == approx(15)
    assert c.undersampling(0.3, 0.1).k == 3
    assert c.undersampling(1000, 4000) == (2000, 1, True)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: c.anti_image(8000, 3400, ripple=1, atten=30), "the hold alone loses 2.75 dB"),
        (lambda: c.anti_image(8000, 5000, ripple=9, atten=30), "above the passband"),
        (lambda: c.anti_alias_order(4000, 8000, 4000, 1), "no butterworth filter"),
        (lambda: c.hold_equalizer(4), "odd length"),
        (lambda: c.effective_bits(8, 1000, 800), "'bandwidth' cannot be 800"),
        (lambda: c.hold_droop("high", 8000), "'frequency' cannot be"),
        (lambda: c.sallen_key(0), "'cutoff' cannot be 0"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(fd.FlowError, match=message):
        call()
