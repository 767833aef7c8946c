"""`fd.plot` takes whatever a user computes, and Jupyter shows a result."""

import base64
import io
import re
import wave

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import TransferFunction, fourier, spectra, wavelets
from flowdsp.design import banks, continuous, conversion, multirate, prototypes, wiener
from flowdsp.render.plots import notebook

RC = continuous.system([100], [1, 100])
BOWL = wiener.surface(40, [7, 8], [[5, 4], [4, 5]])
TONE = 0.5 * np.cos(2 * np.pi * 1000 * np.arange(2000) / 8000)


def panel(figure, title):
    return next(axes for axes in figure.axes if axes.get_title("left").startswith(title))


def test_a_narrow_design_is_plotted_from_its_sections_with_its_mask():
    design = fd.design.iir("lowpass", fs=8000, passband=20, stopband=40, ripple=1, atten=60)
    magnitude = panel(fd.plot(design, band=(0, 100)), "Magnitude")
    f, db = magnitude.lines[0].get_data()
    expected = signal.sosfreqz(design.sos, f, fs=8000)[1]
    np.testing.assert_allclose(db, 20 * np.log10(abs(expected)), atol=1e-6)
    assert len(magnitude.collections) == 3


def test_an_analog_system_beside_its_digital_version():
    figure = fd.plot({"analog": RC, "digital": prototypes.impulse_invariance([100], [1, 100], 800)})
    f, db = panel(figure, "Magnitude").lines[0].get_data()
    np.testing.assert_allclose(db, -10 * np.log10(1 + (2 * np.pi * f / 100) ** 2), atol=1e-9)
    f, phase = panel(figure, "Phase").lines[0].get_data()
    np.testing.assert_allclose(phase, -np.degrees(np.arctan(2 * np.pi * f / 100)), atol=1e-9)
    assert panel(figure, "Magnitude").lines[1].get_xdata().max() <= 400
    impulse = panel(figure, "Impulse")
    assert impulse.get_xlabel() == "Time (ms)"
    for line in impulse.lines:
        np.testing.assert_allclose(line.get_ydata(), 100 * np.exp(-line.get_xdata() / 10))


def test_a_linear_graph_gives_responses_and_another_is_run():
    assert panel(fd.plot(fd.equations("y = x + 0.5 * y[n-1]")), "Magnitude")
    squarer = fd.equations("y = x * x")
    drawn = fd.plot(squarer, inputs=[1.0, 2.0, 3.0])
    assert list(panel(drawn, "y").lines[-1].get_ydata()) == [1, 4, 9]
    with pytest.raises(fd.FlowError, match="linear"):
        fd.plot(squarer)


def test_a_two_sided_spectrum_has_negative_frequencies_on_the_left():
    tone = np.exp(-2j * np.pi * 1000 * np.arange(800) / 8000)
    f, db = fd.plot(spectra.spectrum(tone, 8000)).axes[0].lines[0].get_data()
    assert (f[db.argmax()], db.max()) == pytest.approx((-1000, 0), abs=1e-9)


def test_a_series_shows_its_harmonics():
    f, amplitude = panel(fd.plot(fourier.series("square", 3)), "Amplitude").lines[-1].get_data()
    assert list(f) == [0, 1, 2, 3]
    np.testing.assert_allclose(amplitude, [0, 4 / np.pi, 0, 4 / np.pi / 3], atol=1e-12)


def test_a_descent_ends_at_the_minimum_and_a_diverging_one_keeps_the_scale():
    things = {"surface": BOWL, "slow": BOWL.descend(0.04, 200), "fast": BOWL.descend(0.2, 50)}
    contours = fd.plot(things).axes[0]
    for line in (contours.lines[0], contours.lines[-1]):
        np.testing.assert_allclose(line.get_xydata()[-1], [1 / 3, 4 / 3], atol=1e-6)
    assert np.ptp(contours.get_xlim()) < 5


def test_a_sweep_is_plotted_against_what_was_varied():
    table = fd.sweep(
        fd.equations("y = a * x", a=1), {"a": [1, 2]}, [3.0], measure="peak(y)", workers=1
    )
    assert fd.plot(table).axes[0].lines[0].get_xydata().tolist() == [[1, 3], [2, 6]]


def test_a_logarithmic_spectrogram_has_plain_numbers_on_its_axis():
    axes = fd.plot(spectra.spectrogram(TONE, 8000), log=True).axes[0]
    assert {"100", "1000"} <= {label.get_text() for label in axes.get_yticklabels()}


@pytest.mark.parametrize(
    ("make", "title"),
    [
        (lambda: ([1, 1], [1, -0.5]), "Group delay"),
        (lambda: banks.qmf([0.5, 0.5]), "Group delay"),
        (lambda: multirate.resampler(8000, 16000, atten=30), "Group delay"),
        (lambda: conversion.sallen_key(1000), "s-plane"),
        (lambda: continuous.system([1], [1, 0]), "s-plane"),
        (lambda: spectra.spectrogram(TONE, 8000), "Spectrogram"),
        (lambda: wavelets.expand([1, 2], 1), "Approximation"),
        (lambda: wiener.surface(40, [10], [10]), "Error surface"),
        (lambda: fd.fixed.scale(([1, 1], [1, -0.5])), "Group delay"),
        (lambda: [1, 2, 3], "signal"),
        (lambda: (TONE[:50], 8000), "signal"),
    ],
)
def test_each_kind_gets_its_figure(make, title):
    assert panel(fd.plot(make()), title).has_data()


@pytest.mark.parametrize(
    ("thing", "options", "message"),
    [
        ("echo", {}, "cannot plot this str"),
        ({"a": RC, "b": BOWL}, {}, "AnalogSystem and Surface do not go in one figure"),
        ({"a": TransferFunction(1), "b": TransferFunction(1, fs=8)}, {}, "'a' has no sample rate"),
        (RC, {"band": (0, 10)}, "low must be above 0"),
        (RC, {"show": {}}, "'show' applies only"),
        (TONE, {"log": True}, "'log' applies only"),
    ],
)
def test_what_cannot_be_plotted_is_refused(thing, options, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.plot(thing, **options)


def shown(x, fs=8000):
    page = fd.simulate(fd.equations("y = 1 * x"), x, fs=fs, nonfinite="ignore")._repr_html_()
    assert page.count("data:image/png") == 1
    return page, re.findall(r'audio/wav;base64,([^"]+)', page)


def test_a_long_loud_result_is_cut_and_turned_down_in_a_notebook(monkeypatch):
    monkeypatch.setattr(notebook, "MOST_PLOTTED_VALUES", 1000)
    monkeypatch.setattr(notebook, "MOST_PLAYED_VALUES", 800)
    page, [sound] = shown(4 * TONE)
    with wave.open(io.BytesIO(base64.b64decode(sound))) as file:
        assert file.getframerate() == 8000
        played = np.frombuffer(file.readframes(2000), np.int16) / 32767
    np.testing.assert_allclose(played, 2 * TONE[:800], atol=1e-4)
    assert "first 50 %" in page and "first 0.1 s, turned down by 6.0 dB" in page


@pytest.mark.parametrize(
    ("x", "fs"), [(TONE, 360), (TONE + 1j, 8000), (np.r_[TONE, np.nan], 8000), (TONE[:0], 8000)]
)
def test_what_is_not_sound_has_no_player(x, fs):
    assert shown(x, fs)[1] == []
