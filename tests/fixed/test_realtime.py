"""The real-time examples of Tan & Jiang, section 14.6, in ADC counts."""

import numpy as np
import pytest
from scipy.signal import lfilter

import flowdsp as fd

BANDPASS = [0.0201, 0, -0.0402, 0, 0.0201], [1, -2.1192, 2.6952, -1.6924, 0.6414]
SAMPLES = np.r_[-32768, 32767, 0, -1, 1, np.random.default_rng(2).integers(-32768, 32768, 300)]


def run(name, counts, **params):
    given = counts if isinstance(counts, dict) else {"x": counts}
    out = fd.simulate(fd.load(name, **params), {k: v / 32768 for k, v in given.items()})
    return {key: y * 32768 if y.dtype.kind == "f" else y for key, y in out.items()}


def tone(frequency, amplitude, count=1000):
    return np.round(amplitude * np.sin(2 * np.pi * frequency / 8000 * np.arange(count)))


def level(y, frequency):
    n = np.arange(len(y) - 400, len(y))
    return 2 * abs(np.mean(y[n] * np.exp(-2j * np.pi * frequency / 8000 * n)))


def test_loop_through():
    assert (fd.simulate(fd.load("rt_loop_through"), SAMPLES, raw=True)["y"] == SAMPLES).all()


def test_buffers():
    out = fd.simulate(fd.load("rt_buffers"))
    assert out["memory"][-1].tolist() == [5, 6, 3, 4]
    assert out["pointer"][-1] == 1
    assert out["circular"][-1].tolist() == [6, 5, 4, 3]
    assert (out["circular"] == out["linear"]).all()


def test_fir_and_iir():
    click = np.r_[10000, np.zeros(99)]
    assert run("rt_fir", click)["y"][:4].tolist() == [5000, 2000, 5000, 0]
    y = run("rt_iir", click)["y"]
    assert abs(y - lfilter([0.5, 0.7, -0.5], [1, 0.4, -0.6], click)).max() < 1.1
    assert abs(y[-1]) > 4000


def test_single_precision_is_that_of_c():
    x, b = SAMPLES.astype(np.float32), np.float32([0.1, 0.2, 0.3])
    g = fd.Graph()
    g.output("y", g.add("float32_filter", g.input(), b=[0.1, 0.2, 0.3]))
    assert (fd.simulate(g, x)["y"][2:] == b[0] * x[2:] + b[1] * x[1:-1] + b[2] * x[:-2]).all()


def test_mac_shortens_its_sum_once():
    b = [0.25, -0.3, 0.11, 0.2]
    exact = np.convolve(SAMPLES, np.round(np.array(b) * 32768).astype(int))[: len(SAMPLES)]
    assert (run("rt_mac_fir", SAMPLES, b=b)["y"] == exact >> 15).all()


def test_mac_wraps_at_32_bits():
    out = fd.simulate(fd.load("mac"), {"a": [-1] * 3, "b": [-1] * 3})
    assert out["accumulator"].tolist() == [1, -2, -1]
    assert out.counts["sum"]["overflows"] == 1


def test_oscillator():
    y = fd.simulate(fd.load("rt_oscillator"), raw=True)["y"]
    assert abs(y - tone(800, 5000, len(y))).max() <= 1


@pytest.mark.parametrize("frequency, decibels", [(1000, -3), (1200, 0), (1400, -3)])
def test_float_bandpass(frequency, decibels):
    gain = level(run("rt_bandpass_float", tone(frequency, 16384))["y"], frequency) / 16384
    assert 20 * np.log10(gain) == pytest.approx(decibels, abs=0.05)


def q15_routine(x, b, feedback):
    def wrap(k, bits):
        return (k + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)

    w = [0] * 5
    for sample in x.tolist():
        total = (sample << 16 >> 7) + sum(2 * (w[k] >> 16) * feedback[k] for k in range(4))
        w = [wrap(4 * total, 32), *w[:4]]
        yield wrap(32 * sum(2 * (w[k] >> 16) * b[k] for k in range(5)), 32) >> 16


def test_q15_bandpass():
    routine = q15_routine(SAMPLES, [659, 0, -1317, 0, 659], [17360, -22079, 13864, -5254])
    assert run("rt_bandpass_q15", SAMPLES)["y"].tolist() == list(routine)
    x = tone(1200, 16384, 2000)
    ideal = lfilter(*BANDPASS, x)
    error = run("rt_bandpass_q15", x)["y"] - ideal
    assert 10 * np.log10(ideal.var() / np.mean(error**2)) == pytest.approx(56, abs=1.5)
    assert 4 <= abs(run("rt_bandpass_q15", np.r_[16384, np.zeros(999)])["y"][800:]).max() <= 8


def test_lms_modelling():
    outs = {f: run("rt_lms_modelling", tone(f, 10000)) for f in (200, 1000, 1500, 2000, 3000)}
    levels = {f: level(out["y"], f) for f, out in outs.items()}
    assert levels.pop(1500) == pytest.approx(10000, rel=0.01)
    assert max(levels.values()) < 1000
    assert not outs[1500]["e"][500:].any()


def test_tone_canceller():
    whistle = tone(1500, 10000)
    out = run("rt_tone_canceller", {"audio": 0 * whistle, "tone": whistle})
    assert not out["cleaned"][500:].any()
    assert (out["reference"] == whistle).all()
    cleaned = run("rt_tone_canceller", {"audio": tone(300, 5000), "tone": whistle})["cleaned"]
    assert level(cleaned, 1500) < 5
    assert level(cleaned, 300) == pytest.approx(5000, rel=0.1)


@pytest.mark.parametrize("bits", [2, 5, 16])
def test_linear_pcm(bits):
    out = run("rt_linear_pcm", SAMPLES, bits=bits)
    m = np.minimum(abs(SAMPLES), 32767) >> 16 - bits
    assert (out["code"] == (SAMPLES >= 0) * 2 ** (bits - 1) + m).all()
    size = m * 2 ** (16 - bits) + (2 ** (15 - bits) if bits < 16 else 0)
    assert (out["y"] == np.where(SAMPLES >= 0, size, -size)).all()


def test_mulaw():
    x = np.r_[SAMPLES, np.arange(0, 1100, 16)]
    out = run("rt_mulaw", x)
    for sample, code, y in zip(x.tolist(), out["code"], out["y"], strict=True):
        m = min(abs(sample), 32767) >> 4
        g = next(g for g in range(8) if m < 2 ** (g + 4))
        q = m if g == 0 else (m >> g - 1) - 16
        size = m if g < 2 else (16 + q) * 2 ** (g - 1) + 2 ** (g - 2)
        assert code == 128 * (sample >= 0) + 16 * g + q
        assert y == 16 * (size if sample >= 0 else -size)


def test_rate_conversion_on_one_clock():
    x = tone(500, 10000)
    down, up = run("rt_downsample", x)["y"], run("rt_upsample", x)["y"]
    assert down[0] == 0
    assert (down[1:-1:2] == down[2::2]).all()
    assert level(down, 500) == pytest.approx(10000 * np.cos(np.pi * 500 / 8000), rel=0.005)
    assert level(up, 500) == pytest.approx(10000, rel=0.005)
    assert level(up, 3500) < 30
    assert not run("rt_upsample", np.r_[10000, np.zeros(99)])["y"].any()
