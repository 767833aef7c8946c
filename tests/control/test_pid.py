"""The PID block against its transfer function, and what anti-windup does to a limited loop."""

import numpy as np
import pytest

import flowdsp as fd


@pytest.mark.parametrize(("kp", "ki", "kd", "lag"), [(4, 3, 0.8, 0.02), (2, 0, 0, 0), (0, 2, 0, 0)])
def test_without_limits_it_has_its_transfer_function(kp, ki, kd, lag):
    g = fd.equations(f"y = pid(x, kp={kp}, ki={ki}, kd={kd})", fs=100)
    f = np.array([0.01, 1, 30])
    s = 100 * (1 - np.exp(-2j * np.pi * f / 100))
    expected = kp + ki / s + kd * s / (1 + lag * s)
    np.testing.assert_allclose(fd.analysis.analyze(g).frequency_response(f), expected, rtol=1e-9)


def test_at_a_limit_the_integral_settles_on_that_limit():
    # It rests where ki x = unwind (kp x + integral - high), and unwind is ki / kp.
    g = fd.equations("y = pid(x, kp=2, ki=8, kd=0, high=0.5).integral", fs=10)
    assert fd.simulate(g, np.ones(100), engine="reference")["y"][-1] == pytest.approx(0.5)


def test_anti_windup_cuts_the_overshoot():
    result = fd.simulate(fd.load("pid_windup"))
    assert result["drive"].max() == result["plain_drive"].max() == 1.2
    assert result["y"].max() - 1 < (result["wound_up"].max() - 1) / 3
    assert result["y"][-1] == pytest.approx(1, abs=1e-3)


def test_without_limits_the_loop_opens_at_the_drive_as_it_does_at_the_sampler():
    g = fd.load("pid_windup", limit=np.inf)
    at_drive, at_sampler = (fd.analysis.open_loop(g, cut).margins for cut in ("drive", "y"))
    assert at_drive == pytest.approx(at_sampler)


def test_a_term_that_is_left_out_is_absent():
    def step_response(gains):
        return fd.simulate(fd.equations(f"y = pid(x, {gains})", fs=10), np.ones(3))["y"]

    np.testing.assert_allclose(step_response("kp=2"), [2, 2, 2])
    np.testing.assert_allclose(step_response("kp=2, ki=5"), [2.5, 3, 3.5])
