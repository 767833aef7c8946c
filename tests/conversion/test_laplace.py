"""Partial fractions and responses in time of analog systems, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy import signal, stats

import flowdsp as fd
from flowdsp.design.continuous import classic, system

T = np.linspace(0, 8, 81)


@pytest.mark.parametrize(
    "num, den, formula",
    [
        ([5], [1, 10, 0], "0.5 - 0.5*exp(-10*t)"),
        ([1], [1, 3, 3, 1], "0.5*t^2*exp(-t)"),
        ([1], [1, 0, 0], "t"),
        ([1, 0], [1, 2], "delta(t) - 2*exp(-2*t)"),
        ([1, 3], [1, 2, 5], "exp(-t)*cos(2*t) + exp(-t)*sin(2*t)"),
        ([4, 0], [1, 0, 8, 0, 16], "t*sin(2*t)"),
        ([1, 0.3], [1, 1, 0.21], "exp(-0.7*t)"),
        ([0], [1, 1], "0"),
    ],
)
def test_the_table_of_laplace_transforms(num, den, formula):
    assert system(num, den).inverse_laplace() == formula


@pytest.mark.parametrize(
    "num, poles",
    [
        ([2, 1, 3], [-1, -2]),
        ([1, 5], [-1] * 4 + [-2] * 3),
        ([1], [-1, -1.001]),
        ([3, 0, 1], [-1 + 2j, -1 - 2j] * 2 + [0.1]),
    ],
)
def test_fractions_add_up_and_responses_are_scipys(num, poles):
    den = np.poly(poles).real
    h = system(num, den)
    direct, terms = h.partial_fractions()
    assert len({term.pole for term in terms}) == len(set(poles))
    s = 0.3 + 1j * T
    total = direct + sum(residue / (s - pole) ** order for pole, order, residue in terms)
    np.testing.assert_allclose(total, np.polyval(num, s) / np.polyval(den, s), atol=1e-8)
    np.testing.assert_allclose(h.impulse_response(T), signal.impulse((num, den), T=T)[1], atol=1e-9)
    np.testing.assert_allclose(h.step_response(T), signal.step((num, den), T=T)[1], atol=1e-9)


def test_times_may_come_in_any_order_and_shape():
    lag = system([1], [1, 10])
    t = np.array([[0.3, -1], [0, 0.1]])
    np.testing.assert_allclose(lag.impulse_response(t), np.exp(-10 * t) * (t >= 0))
    assert lag.step_response(0.1) == pytest.approx(0.1 - 0.1 / np.e)
    assert system([3], [1]).step_response(1) == 3
    with pytest.raises(fd.FlowError, match="unstable"):
        system([1], [1, -1]).step_response([1, 1000])


def test_high_orders_stay_accurate():
    lags = system([1], np.poly([-1] * 12))
    np.testing.assert_allclose(lags.step_response(3 * T), stats.gamma(12).cdf(3 * T), atol=1e-10)
    assert classic("butterworth", 40, 20000).step_response(0.1) == pytest.approx(1, abs=1e-9)
