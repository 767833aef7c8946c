"""The inverse continuous Fourier transform against closed forms."""

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.analysis.fourier import inverse_transform, transform

T = np.linspace(-2, 2, 21)


def test_a_delayed_gaussian_comes_back():
    f = np.linspace(-6, 6, 241)
    x = inverse_transform(np.exp(-np.pi * f**2 - 2j * np.pi * f * 0.5), f, T)
    np.testing.assert_allclose(x, np.exp(-np.pi * (T - 0.5) ** 2), atol=1e-12)


def test_one_side_of_an_ideal_lowpass_on_an_uneven_grid_is_a_sinc():
    x = inverse_transform(np.ones_like, 3 * np.linspace(0, 1, 3000) ** 2, T, one_sided=True)
    np.testing.assert_allclose(x, 6 * np.sinc(6 * T), atol=1e-4, strict=True)


def test_it_undoes_the_transform_of_a_pulse():
    x = inverse_transform(lambda f: transform("triangular", f), np.linspace(-200, 200, 4001), T)
    np.testing.assert_allclose(x, np.maximum(1 - abs(T), 0), atol=1e-3)


def test_coarse_or_unordered_frequencies_are_noticed():
    with pytest.warns(fd.FlowWarning, match="0.25 Hz apart"):
        inverse_transform(np.ones(3), [-1, 0, 1], T)
    with pytest.raises(fd.FlowError, match="fftshift"):
        inverse_transform(np.ones(4), np.fft.fftfreq(4), 0)
    with pytest.raises(fd.FlowError, match="2 values for 3"):
        inverse_transform([1, 1], [0, 1, 2], 0)
