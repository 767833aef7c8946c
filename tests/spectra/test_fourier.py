import numpy as np
import pytest
from numpy.testing import assert_allclose

import flowdsp as fd
from flowdsp.analysis import fourier, spectra, vibration

# Midpoints of a fine grid over one period, centred on 0.
T = (np.arange(20_000) + 0.5) / 20_000 - 0.5
WAVES = {
    "pulse": 1.0 * (abs(T) < 0.1),
    "square": np.where(abs(T) < 0.1, 1.0, -1),
    "triangle": 1 - 4 * abs(T),
    "sawtooth": 2 * T,
}
PULSES = {
    "rectangular": 1.0 * (abs(T) < 0.01),
    "triangular": np.maximum(1 - abs(T) / 0.02, 0),
    "cosine": np.cos(np.pi * T / 0.02) * (abs(T) < 0.01),
    "ramp": T / 0.02 * (abs(T - 0.01) < 0.01),
    "exponential": np.exp(-T / 0.02) * (T > 0),
}


@pytest.mark.parametrize("wave", WAVES)
def test_series_match_their_integrals(wave):
    found = fourier.series(wave, 7, amplitude=3, duty=0.2, period=2, delay=0.6)
    expected = np.exp(-2j * np.pi * np.outer(range(8), T + 0.3)) @ (3 * WAVES[wave]) / len(T)
    assert_allclose(found.c, expected, atol=1e-7)


def test_the_three_forms_of_a_series():
    found = fourier.series("pulse", 3, amplitude=10, period=0.001, delay=0.00025)
    assert_allclose(found.a, [5, 0, 0, 0], atol=1e-14)
    assert_allclose(found.b, [0, 20 / np.pi, 0, 20 / (3 * np.pi)], atol=1e-14)
    assert (found.f[1], found.phase[1]) == pytest.approx((1000, -90))
    assert_allclose(
        fourier.series("triangle", 999).at(T[::500]), WAVES["triangle"][::500], atol=1e-3
    )
    assert_allclose(fourier.series("impulses", 2, period=4).c, 0.25)


@pytest.mark.parametrize("x", [[0, 1, 0, -1], [3, 1, 4, 1], [2, 7, 1]])
def test_the_series_of_samples_passes_through_them(x):
    assert_allclose(fourier.series_of(x, 10).at(np.arange(len(x)) / 10), x, atol=1e-14)


@pytest.mark.parametrize("shape", PULSES)
def test_transforms_match_their_integrals(shape):
    f = [-60, 0, 1e-9, 25, 50, 130]
    expected = fourier.transform_of(3 * PULSES[shape], len(T), f, start=T[0] + 0.1)
    assert_allclose(
        fourier.transform(shape, f, amplitude=3, tau=0.02, delay=0.1), expected, atol=1e-6
    )


def test_the_sawtooth_source_has_the_sawtooth_series():
    g = fd.Graph(fs=4000)
    g.output("y", g.add("sawtooth", frequency=1, amplitude=10))
    sampled = fourier.series_of(fd.simulate(g, samples=4000)["y"], 4000)
    assert_allclose(sampled.b[:5], fourier.series("sawtooth", 4, amplitude=10).b, atol=1e-4)


def test_bearing_frequencies_are_those_of_the_mfpt_rig():
    found = vibration.bearing(1500, 8, 0.235, 1.245)
    assert found[:2] == pytest.approx((81.125, 118.875), abs=0.01)
    assert found[2:] == pytest.approx((63.86, 10.14), abs=0.01)


def test_the_contact_angle_of_a_bearing_is_in_degrees():
    # The shaft turns at 10 Hz, and d / D cos(60 degrees) = 0.1.
    found = vibration.bearing(600, 10, 1, 5, contact_angle=60)
    assert found == pytest.approx((45, 55, 24.75, 4.5))


@pytest.mark.parametrize("rpm", [1000, 1007])
def test_damage_index_is_half_the_depth_of_modulation(rpm):
    turns = 2 * np.pi * rpm / 60 * np.arange(10_000) / 12_800
    x = (1 + 0.3 * np.cos(turns)) * np.cos(18 * turns)
    assert vibration.damage_index(x, 12_800, 1000, 18) == pytest.approx(0.15, abs=1e-3)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: fourier.series("sawtoth", 3), "Did you mean 'sawtooth'"),
        (lambda: fourier.series("pulse", 3, duty=2), "'duty' must be"),
        (lambda: fourier.transform("ramp", [1], tau=0), "'tau' must be"),
        (lambda: fourier.series_of([1j]), "one real channel"),
        (lambda: spectra.bins(8000), "either a size or a resolution"),
        (lambda: spectra.multiplications(12), "Pad to 16"),
        (lambda: vibration.damage_index(np.ones(100), 12_800, 1000, 18), "4 turns or more"),
        (lambda: vibration.damage_index(np.ones(1000), 500, 1000, 18), "mesh frequency"),
        (lambda: vibration.bearing(1500, 8, 2, 1), "Exchange"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(fd.FlowError, match=message):
        call()
