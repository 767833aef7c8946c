"""The oscillator with a frequency input."""

import numpy as np
import pytest
from c_programs import check_exports

import flowdsp as fd


def oscillator(**params):
    g = fd.Graph("tunable", fs=1000)
    g.add("nco", g.input("x"), name="o", **params)
    g.output("y", "o")
    g.output("phase", "o.phase")
    return g


@pytest.mark.parametrize("engine", ["llvm", "reference"])
def test_its_phase_is_the_sum_of_earlier_frequencies(engine):
    hertz = np.random.default_rng(0).uniform(-3000, 3000, 50)
    out = fd.simulate(oscillator(center=70, phase=1), hertz, engine=engine)
    expected = np.exp(1j * (1 + 2 * np.pi * np.cumsum(np.r_[0, 70 + hertz[:-1]]) / 1000))
    np.testing.assert_allclose(out["y"], expected, atol=1e-12)
    np.testing.assert_allclose(out["phase"], np.angle(expected), atol=1e-12)


def test_it_does_not_drift():
    # A phase that is summed in doubles is 1e-5 off by the end.
    n = np.arange(1_000_000)
    y = fd.simulate(oscillator(center=123), np.full(len(n), 250.0))["y"]
    assert abs(y - np.exp(2j * np.pi * (373 * n % 1000) / 1000)).max() < 1e-11


def test_it_closes_a_loop_without_a_delay():
    g = fd.equations("error = angle(x * conjugate(nco(20 * error)))\ny = error", fs=1000)
    y = fd.simulate(g, np.full(40, np.exp(1j)))["y"]
    np.testing.assert_allclose(y, (1 - 2 * np.pi * 20 / 1000) ** np.arange(40), atol=1e-12)


def test_a_frame_of_frequencies_gives_a_frame_of_tones():
    y = fd.simulate(fd.equations("y = nco([x, 2 * x])", fs=1000), np.full(9, 50.0))["y"]
    np.testing.assert_allclose(y, np.exp(2j * np.pi * np.outer(range(9), [0.05, 0.1])), atol=1e-12)


def test_a_frequency_that_is_no_number_is_reported():
    with pytest.warns(UserWarning, match="NaN or infinite"):
        fd.simulate(fd.equations("y = nco(sqrt(x))"), [1.0, -1.0, 1.0])


def test_it_is_exported(tmp_path):
    hertz = np.random.default_rng(0).uniform(-3000, 3000, 200)
    check_exports(tmp_path, [fd.export_c(oscillator(center=70), tmp_path, hertz)])
