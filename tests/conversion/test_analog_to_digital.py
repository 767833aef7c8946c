"""An H(s) as text, in series with another, and as a digital filter."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import flowdsp as fd
from flowdsp.design import continuous

RLC = continuous.system([1], [1e-7, 2e-4, 1])


def test_a_system_prints_as_a_ratio():
    assert str(RLC) == "H(s) = 1e+07 / (s^2 + 2000*s + 1e+07)"
    assert str(continuous.system([-1, 2], [1, 0, 0])) == "H(s) = (-s + 2) / s^2"
    assert str(continuous.system([3], [1])) == "H(s) = 3"


def test_systems_in_series():
    lag = continuous.system([1], [1, 10])
    assert (5 * lag * continuous.system([1], [1, 0])).inverse_laplace() == "0.5 - 0.5*exp(-10*t)"
    assert (lag * lag).inverse_laplace() == "t*exp(-10*t)"


@pytest.mark.parametrize("method", ["bilinear", "zoh"])
def test_the_digital_filter_is_that_of_scipy(method):
    b, a, _ = signal.cont2discrete((RLC.num, RLC.den), 1 / 4000, method)
    digital = RLC.to_digital(4000, method)
    assert_allclose([digital.b, digital.a], [b[0], a], atol=1e-12)
    assert digital.fs == 4000


@pytest.mark.parametrize("analog", [RLC, continuous.classic("chebyshev1", 5, 1200)])
def test_prewarping_keeps_the_response_at_one_frequency(analog):
    digital = analog.to_digital(4000, prewarp=1200)
    _, gain = signal.freqz(digital.b, digital.a, [1200], fs=digital.fs)
    _, expected = signal.freqs(analog.num, analog.den, [2 * np.pi * 1200])
    assert_allclose(gain, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RLC.to_digital(4000, prewarp=2000), "below 2000"),
        (lambda: RLC.to_digital(4000, "hold", prewarp=500), "'prewarp' has no meaning"),
        (lambda: fd.realize(RLC), "to_digital"),
        (lambda: fd.simulate(RLC, [1.0]), "to_digital"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(fd.FlowError, match=message):
        call()
