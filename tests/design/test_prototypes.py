"""Analog filters come from the same prototypes as digital ones, and have the same order limit."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.design import continuous, prototypes

SCIPY_NAMES = {
    "butterworth": "butter",
    "chebyshev1": "cheby1",
    "chebyshev2": "cheby2",
    "elliptic": "ellip",
    "bessel": "bessel_mag",
}
CUTOFFS = {"lowpass": 900, "highpass": 2500, "bandpass": (700, 1900), "bandstop": (300, 3000)}


@pytest.mark.parametrize("family", SCIPY_NAMES)
@pytest.mark.parametrize("band", CUTOFFS)
@pytest.mark.parametrize("order", [1, 2, 5, 12])
def test_an_analog_filter_agrees_with_scipy(family, band, order):
    edges = 2 * np.pi * np.array(CUTOFFS[band])
    zpk = signal.iirfilter(order, edges, 0.5, 50, band, True, SCIPY_NAMES[family], "zpk")
    f = np.geomspace(10, 1e5, 200)
    found = continuous.classic(family, order, CUTOFFS[band], band, ripple=0.5, atten=50)
    assert len(found.poles) == len(zpk[1])
    np.testing.assert_allclose(
        found.response(f), signal.freqs_zpk(*zpk, 2 * np.pi * f)[1], atol=1e-9
    )


@pytest.mark.parametrize("family, highest", [("butterworth", 200), ("elliptic", 40)])
def test_analog_and_digital_filters_share_one_order_limit(family, highest):
    assert len(continuous.classic(family, highest, 0.2).poles) == highest
    assert len(prototypes.prototype(family, highest, 1, 60).den) == highest + 1
    with pytest.raises(fd.FlowError, match=f"from 1 to {highest}"):
        continuous.classic(family, highest + 1, 0.2)
    with pytest.raises(fd.FlowError, match=f"from 1 to {highest}"):
        prototypes.prototype(family, highest + 1, 1, 60)


def test_the_response_of_a_high_order_does_not_overflow():
    f = np.array([0.9e6, 1e6, 1.1e6, 1e9])
    found = continuous.classic("butterworth", 200, 1e6, "highpass").response(f)
    np.testing.assert_allclose(abs(found), (1 + (1e6 / f) ** 400) ** -0.5, rtol=1e-9)
