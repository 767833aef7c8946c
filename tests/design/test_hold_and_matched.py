"""The hold mapping against SciPy, and the matched mapping against closed forms."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.design import iir

F = np.array([0.05, 0.4, 2, 4.5])


@pytest.mark.parametrize(
    ("num", "den"),
    [([1], [1, 2, 1]), ([2, 1], [1, 3]), ([1], [1, 0, 0]), ([1, 2], [1, 3, 9, 5, 0])],
)
def test_hold_is_scipys_zero_order_hold(num, den):
    b, a, _ = signal.cont2discrete((num, den), 0.1, "zoh")
    design = iir(fs=10, num=num, den=den, method="hold")
    np.testing.assert_allclose(design.response(F), signal.freqz(b[0], a, F, fs=10)[1], rtol=1e-6)


def test_a_prototype_by_hold_keeps_its_step_response():
    design = iir("lowpass", 1000, order=6, cutoff=50, transform="hold")
    _, step = signal.step(signal.butter(6, 0.1 * np.pi, analog=True), T=np.arange(60.0))
    np.testing.assert_allclose(signal.sosfilt(design.sos, np.ones(60)), step, atol=1e-9)


def test_matched_maps_the_roots_and_keeps_the_gain_at_low_frequencies():
    lead = iir(fs=10, num=[10, 10], den=[1, 10], method="matched")
    zero, pole = np.exp([-0.1, -1])
    np.testing.assert_allclose(lead.b, (1 - pole) / (1 - zero) * np.array([1, -zero]))
    np.testing.assert_allclose(lead.a, [1, -pole])
    double_integrator = iir(fs=10, num=[1], den=[1, 0, 0], method="matched")
    np.testing.assert_allclose(double_integrator.b, [0, 0.005, 0.005])
    third = iir(fs=10, num=[6], den=np.poly([-1, -2, -3]), method="matched")
    np.testing.assert_allclose(third.a, np.poly(np.exp([-0.1, -0.2, -0.3])))
    np.testing.assert_allclose(third.b, np.array([0, 1, 2, 1]) * third.a.sum() / 4)
    highpass = iir("highpass", 1000, order=4, cutoff=20, transform="matched")
    assert abs(highpass.response([20, 500])) == pytest.approx([0.5**0.5, 1], rel=1e-3)


@pytest.mark.parametrize("method", ["hold", "matched"])
def test_a_plain_gain_stays_and_a_differentiator_is_refused(method):
    assert iir(fs=10, num=[3], den=[2], method=method).b == pytest.approx([1.5])
    with pytest.raises(fd.FlowError, match="no more zeros than poles"):
        iir(fs=10, num=[1, 0], den=[1], method=method)


def test_matched_warns_of_a_root_that_aliases():
    with pytest.warns(fd.FlowWarning, match="above fs/2"):
        iir(fs=1, num=[16], den=[1, 1, 16], method="matched")
