"""Overshoot, rise time and settling time against the closed forms of simple systems."""

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.analysis import measures

FS = 1000
T = np.arange(30 * FS) / FS
LAG = 1 - np.exp(-T)


def test_a_first_order_lag():
    assert measures.overshoot(LAG) == 0
    assert measures.rise_time(LAG, fs=FS) == pytest.approx(np.log(9))
    assert measures.settling_time(LAG, fs=FS) == pytest.approx(np.log(50))
    found = measures.evaluate("settling_time(y, tolerance=0.05)", {"y": LAG}, {"y": FS})
    assert found == pytest.approx(np.log(20))


def test_a_damped_resonance_up_and_down_from_a_later_step():
    damping, damped = 0.6, 0.8
    phase = np.arccos(damping)
    y = 1 - np.exp(-damping * T) * np.sin(damped * T + phase) / damped
    both = 5 + np.outer(np.r_[np.zeros(70), y], [2, -3])
    percent = 100 * np.exp(-np.pi * damping / damped)
    assert measures.overshoot(both, 70, initial=5) == pytest.approx([percent] * 2, rel=1e-5)
    rise = measures.rise_time(both, 70, initial=5, low=0, high=1, fs=FS)
    assert rise == pytest.approx([(np.pi - phase) / damped] * 2, rel=1e-5)
    settled = measures.settling_time(y, fs=FS)
    assert np.interp(settled, T, y) == pytest.approx(1.02)
    assert abs(y[settled < T] - 1).max() < 0.02


def test_a_response_that_has_not_settled():
    with pytest.warns(fd.FlowWarning, match="still moving"):
        measures.rise_time(LAG[:FS])
    assert measures.rise_time(LAG[:FS], final=1) == np.inf
    assert measures.settling_time(LAG[:FS], final=1) == np.inf
    with pytest.raises(fd.FlowError, match="no step"):
        measures.overshoot(np.exp(-T))
