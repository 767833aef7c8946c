import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal

import flowdsp as fd
from flowdsp.analysis import statistics
from flowdsp.design import wiener

X, NOISE = np.random.default_rng(3).standard_normal((2, 20_000))


def test_estimates_divide_by_the_number_of_samples():
    x, y = np.array([1.0, 2, 3, 6]), np.array([1.0, 0, -1, 2])
    assert statistics.moments(x) == (3, 3.5)
    assert statistics.moments(x).power == 12.5
    assert_allclose(statistics.autocorrelation(x, 5), [12.5, 6.5, 3.75, 1.5, 0, 0])
    assert_allclose(statistics.autocovariance(x, [0, -1]), [3.5, -2.5])
    found = statistics.cross_correlation(x, 1j * y, range(-3, 4))
    assert_allclose(found, np.correlate(x, 1j * y, "full") / 4, atol=1e-14)


def test_closed_forms_agree_with_estimates():
    assert statistics.uniform(1, 4) == (2.5, 0.75)
    tone = 2 * np.sin(2 * np.pi * 0.05 * np.arange(20_000) + 1)
    expected = statistics.sinusoid_autocorrelation(2, 50, 1000, 10)
    assert_allclose(statistics.autocorrelation(tone, 10), expected, atol=2e-3)
    y = np.convolve(1 + 2 * X, [0.5, 0.3, -0.2], "valid")
    assert statistics.moments(y) == pytest.approx(statistics.filtered([0.5, 0.3, -0.2], 1, 4), 0.04)


def test_learning_curve_averages_time_and_trials():
    assert_allclose(statistics.learning_curve([[1, 3], [2, 0], [0, 0]], 2), [5, 3.5, 1])


def test_the_wiener_filter_of_a_plant_is_the_plant():
    d = signal.lfilter([0.2, 0.3, -0.4], 1, X) + 0.1 * NOISE
    found = wiener.surface_of(X, d, 4)
    assert_allclose(found.optimum, [0.2, 0.3, -0.4, 0], atol=3e-3)
    assert found.minimum == pytest.approx(0.01, rel=0.03)
    assert found.cost(found.optimum) == pytest.approx(found.minimum)
    assert_allclose(found.gradient(found.optimum), 0, atol=1e-14)


def test_descent_converges_only_below_its_bound():
    found = wiener.surface(4, [0.5, -0.5], [1, 0.5])
    assert found.step_bound == pytest.approx(1 / 1.5)
    assert_allclose(found.descend(0.65, 500, [0, -3]).w[-1], [1, -1], atol=1e-9)
    with pytest.raises(fd.FlowError, match="mu below 0.667"):
        found.descend(1, 2000, [0, -3])


def test_predictors_match_levinson_and_take_a_singular_matrix():
    r = statistics.autocorrelation(signal.lfilter([1], [1, -0.9, 0.4], X), 6)
    found = wiener.predictor(r, 3, ahead=2)
    assert_allclose(found.a, -linalg.solve_toeplitz(r[:3], r[2:5]))
    assert found.minimum == pytest.approx(r[0] + found.a @ r[2:5])
    tone = np.sin(0.7 * np.arange(30))
    taps = wiener.predictor(np.cos(0.7 * np.arange(6))).taps
    assert_allclose(np.convolve(tone, taps)[5:30], tone[5:], atol=1e-12)


def test_lms_settles_at_the_predicted_excess_error():
    g = fd.Graph()
    g.output("y", g.add("lms", g.input("x"), g.input("d"), taps=16, mu=0.01))
    y = fd.simulate(g, {"x": X, "d": NOISE})["y"]
    assert np.mean(y**2) == pytest.approx(wiener.excess_error(0.01, 16, 1), rel=0.1)
    assert wiener.step_bound(16, 2**30) == 2**-34


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: wiener.surface(1, [1, 2], [[1]]), "a row and a column"),
        (lambda: wiener.surface(1, [1, 2], [[1, 2], [2, 1]]), "not a correlation matrix"),
        (lambda: wiener.surface(1, "p", 1), "'P' must be"),
        (lambda: wiener.surface(1, 1, 1).cost([1, 2]), "1 weights, not 2"),
        (lambda: wiener.surface_of([1, 2], [1], 1), "same length"),
        (lambda: wiener.predictor([1, 0.5], 2), "lags 0 to 2"),
        (lambda: wiener.sinusoid_predictor(250, 1000, (1, 3)), "half periods"),
        (lambda: wiener.step_bound(4, 0), "above 0"),
        (lambda: statistics.cross_correlation([1, 2], [1], 1), "Give both the same"),
        (lambda: statistics.autocorrelation([1, 2], [0.5]), "whole numbers"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(fd.FlowError, match=message):
        call()
