import math

import numpy as np
import pytest
from pytest import approx

import flowdsp as fd
from flowdsp.analysis import measures as m

FS = 8000
T = np.arange(4001) / FS


def sine(frequency, amplitude=1.0, phase=0.0):
    return amplitude * np.sin(2 * np.pi * frequency * T + phase)


def test_levels():
    x = [3, -4, 0, 1]
    assert (m.mean(x), m.peak(x), m.last(x), m.count(x), m.energy(x)) == (0, 4, 1, 3, 26)
    assert m.rms(x) == m.std(x) == approx(math.sqrt(6.5))
    assert m.peak(x, skip=2) == 1
    assert m.rms(np.array([200, 200], np.uint8)) == 200
    assert m.entropy([0, 0, 1, 2]) == 1.5
    assert m.bit_rate(np.zeros((5, 2)), 16, fs=44100) == 1411200


def test_comparisons():
    x = np.random.default_rng(1).standard_normal(500)
    late = np.concatenate([np.zeros(7), 1.1 * x])
    assert (m.lag(x, late), m.lag(late, x)) == (7, -7)
    assert m.snr(x, late, delay=7) == approx(20)
    assert m.snr(late, x, delay=-7) == approx(20 * math.log10(11))
    assert m.snr(x, x) == math.inf
    assert m.correlation(x, 3 - late, 7) == approx(-1)
    assert m.max_error([1, 2, 3], [9, 2, 3.5], skip=1) == 0.5
    assert m.snr(x, np.column_stack([1.1 * x, 0.9 * x])) == approx(20)
    dark = np.zeros((1, 4, 4), np.uint8)
    assert m.psnr(dark + 1, dark) == approx(20 * math.log10(255))


def test_a_tone_between_bins():
    x = sine(997.3, 2, 0.4) + sine(1500, 0.01) + 5
    assert m.frequency(x, fs=FS) == approx(997.3, abs=1e-7)
    assert m.amplitude(x, 997.3, fs=FS) == approx(2, abs=1e-9)
    assert m.amplitude(x, 1500, fs=FS) == approx(0.01, abs=1e-9)
    assert m.amplitude(x, 0, fs=FS) == approx(5)
    assert m.phase(x, 997.3, skip=123, fs=FS) == approx(0.4)
    assert m.amplitude(np.column_stack([x, 2 * x]), 997.3, fs=FS) == approx([2, 4])


def test_distortion():
    # The third harmonic folds from 4503.9 Hz; the line at 700 Hz is no harmonic.
    x = sine(1501.3) + sine(3002.6, 3e-3) + sine(4503.9, 4e-3) + sine(700, 12e-3)
    assert m.thd(x) == approx(m.db(5e-3), abs=0.01)
    assert m.sfdr(x) == approx(-m.db(12e-3), abs=0.02)
    assert m.sinad(x) == approx(-m.db(13e-3), abs=0.01)
    assert m.sinad(x, band=2000, fs=FS) == approx(-m.db(12e-3), abs=0.01)
    assert m.sfdr(sine(1000.5) + sine(4000, 1e-3, np.pi / 2)) == approx(60, abs=0.02)
    assert m.sinad(sine(1234.567)) > 200


@pytest.mark.parametrize("bits", [8, 12, 20])
def test_effective_bits_of_an_ideal_quantizer(bits):
    step = 2 / 2**bits
    assert m.enob(np.round(sine(997.1) / step) * step) == approx(bits, abs=0.06)
    half = np.round(sine(997.1, 0.5) / step) * step
    assert m.enob(half, full_scale=2) == approx(bits, abs=0.06)


def test_expressions():
    signals = {
        "x": sine(1000),
        "y": sine(1000, 1.1),
        "a/b.e": sine(500, 3),
        "slow": sine(1000)[::2],
    }
    rates = dict.fromkeys(signals, FS) | {"slow": FS / 2}

    def value(text):
        return m.evaluate(text, signals, rates, {"tone": 1000})

    assert value("snr(x, y)") == approx(20)
    assert value("db(rms(y - x) / rms(x))") == approx(-20)
    assert value("amplitude(2 * y[100:], tone)") == approx(2.2)
    assert value("amplitude('a/b.e', 500)") == approx(3)
    assert value("snr(slow, y[::2])") == approx(20)
    assert value("max(abs(1 - x)) + max(1, 2) + x[2]") == approx(5)
    assert value("[len(x), rate(slow)]") == [4001, 4000]
    assert m.signals_in("snr(y, e) + tone * pi / fs + rms('a/b.e')", ["tone"]) == [
        "y",
        "e",
        "a/b.e",
    ]


@pytest.mark.parametrize(
    "text, message",
    [
        ("snr(x, slow)", "joins signals at 4 Hz and 8 Hz"),
        ("x + 1", "does not give a number"),
        ("rmss(x)", "Did you mean 'rms'"),
        ("rms(z)", "unknown name 'z'"),
        ("rms('z')", "unknown signal 'z'"),
        ("rms(x, 99)", "leaves nothing to measure"),
        ("snr(x, x, 0.5)", "'delay' must be a whole number"),
        ("snr(x)", "missing 1 required"),
        ("amplitude(x, 5)", "above half the rate"),
        ("sinad(x)", "no tone"),
        ("sinad(slow)", "16 or more"),
        ("gcd(x, 2)", "takes numbers"),
    ],
)
def test_bad_measures(text, message):
    with pytest.raises(fd.FlowError, match=message):
        m.evaluate(text, {"x": np.ones(20), "slow": np.ones(10)}, {"x": 8, "slow": 4})
