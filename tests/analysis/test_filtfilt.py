"""Forward-and-backward filtering against SciPy."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd

X = np.random.default_rng(0).standard_normal((500, 2)) + 3


def test_it_is_sosfiltfilt_for_each_channel():
    sos = signal.ellip(5, 1, 50, 0.2, output="sos")
    expected = signal.sosfiltfilt(sos, X, axis=0)
    np.testing.assert_allclose(fd.filtfilt(fd.realize(sos), X), expected, atol=1e-11)


def test_it_takes_any_linear_wiring_and_a_complex_signal():
    g = fd.equations("w = x + 0.5*w[n-3]; y = w + 0.3*w[n-1]")
    x = X @ [1, 1j]
    expected = signal.filtfilt([1, 0.3], [1, 0, 0, -0.5], x, padlen=40)
    np.testing.assert_allclose(fd.filtfilt(g, x, padding=40), expected, atol=1e-11)


def test_it_takes_a_design_or_coefficients():
    design = fd.design.iir("lowpass", fs=360, order=4, cutoff=40)
    sos = signal.butter(4, 40, fs=360, output="sos")
    for given in (design, sos, signal.butter(4, 40, fs=360)):
        np.testing.assert_allclose(fd.filtfilt(given, X), signal.sosfiltfilt(sos, X, axis=0))


def stereo(formula):
    with open("stereo.yaml", "w") as file:
        file.write(f"inputs: {{x: {{shape: [2]}}}}\noutputs: [y]\nblocks:\n  y: {formula}\n")
    return fd.load("stereo.yaml")


def test_each_channel_of_a_frame_goes_through_its_own_filter(cli):
    y = fd.filtfilt(stereo("x + [0.5, -0.8] * y[n-1]"), X)
    for k, pole in enumerate([0.5, -0.8]):
        np.testing.assert_allclose(y[:, k], signal.filtfilt([1], [1, -pole], X[:, k]))
    fd.write_signal("in.wav", X / 100, 8000, sample_format="float64")
    cli("filtfilt", "stereo.yaml", "-i", "in.wav", "-o", "out.wav")
    np.testing.assert_allclose(fd.read_signal("out.wav")[0], y / 100)
    with pytest.raises(fd.FlowError, match="mixes channel 1 into channel 0"):
        fd.filtfilt(stereo("x + 0.5 * x[1]"), X)
    with pytest.raises(fd.FlowError, match="shape of the input"):
        fd.filtfilt(stereo("x[0] + x[1]"), X)


@pytest.mark.parametrize(
    ("text", "x", "message"),
    [
        ("y = abs(x)", X, "nonlinear"),
        ("y = x + y[n-1]", X, "marginal"),
        ("y = x + x[n-1]", X[:6], "padding"),
        ("y = x + x[n-1]", X * np.nan, "NaN"),
    ],
)
def test_what_cannot_be_filtered_is_refused(text, x, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.filtfilt(fd.equations(text), x)


def test_the_command_designs_the_filter_at_the_rate_of_the_file(cli):
    fd.write_signal("in.wav", X / 10, 360, sample_format="float64")
    text = "y = iir(x, band='bandpass', order=2, cutoff=[0.5, 40])"
    cli("filtfilt", text, "-i", "in.wav", "-o", "out.wav")
    y, fs = fd.read_signal("out.wav")
    sos = signal.butter(2, [0.5, 40], "bandpass", fs=360, output="sos")
    assert fs == 360
    np.testing.assert_allclose(y, signal.sosfiltfilt(sos, X / 10, axis=0), atol=1e-9)


def test_a_complex_filter_has_its_gain_squared_and_no_phase():
    tone = np.exp(1j * np.arange(500))
    y = fd.filtfilt(fd.equations("y = x + 0.5j * y[n-1]"), tone)
    gain = 1 / abs(1 - 0.5j * np.exp(-1j))
    np.testing.assert_allclose(y[100:400], gain**2 * tone[100:400])
