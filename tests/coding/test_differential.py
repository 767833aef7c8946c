import math

import numpy as np
import pytest
from coding.helpers import TONES, noise, run, snr


def test_dpcm_tracks_a_tone():
    x = 10 * np.sin(2 * np.pi * 200 * np.arange(800) / 8000)
    encoded = run("dpcm_encode", x, probe="x_hat")
    decoded = run("dpcm_decode", encoded["y"])["y"]
    assert np.array_equal(decoded, encoded["x_hat"])
    assert abs(decoded - x).max() < 1 + 1e-9


def test_dpcm_edges_belong_to_the_level_below():
    codes = run("dpcm_encode", np.array([[1, 1.01, 3, 7, 7.01, 99, -1, -3, 0]]))["y"][0]
    assert codes.tolist() == [4, 5, 5, 6, 7, 7, 0, 1, 4]


def test_dpcm_takes_another_predictor():
    x, past = 8 * TONES[:500], [0.0, 0.0]
    for sample in x:
        p = 1.5 * past[-1] - 0.75 * past[-2]
        past.append(p + math.copysign(0.5 if abs(sample - p) <= 1 else 2, sample - p))
    options = {"thresholds": [1], "levels": [0.5, 2], "predictor": [1.5, -0.75], "unit": 1}
    np.testing.assert_allclose(run("dpcm_coder", x, **options)["y"], past[2:], atol=1e-9)


def test_delta_modulation_overloads_unless_it_adapts():
    x = np.sin(2 * np.pi * 100 * np.arange(64000) / 64000)
    assert snr(x, run("delta_coder", x, step=0.02)["y"]) == pytest.approx(35.6, abs=0.05)
    assert snr(x, run("delta_coder", x, step=0.005)["y"]) == pytest.approx(4.2, abs=0.05)
    assert snr(x, run("adaptive_delta_coder", x, step=0.005)["y"]) > 35.6


def test_the_adaptive_step():
    y = run("adaptive_delta_decode", [1, 1, 1, 1, 0, 1, 0, 0], step=1, max_step=4, growth=2)["y"]
    assert np.diff(y, prepend=0).tolist() == [1, 2, 4, 4, -2, 1, -1, -2]


def test_adpcm_snr_at_three_levels():
    x = np.outer(TONES, [8000, 800, 80])
    encoded = run("adpcm_encode", x, probe="predictor.r")
    y = run("adpcm_decode", encoded["y"])["y"]
    assert np.array_equal(y, encoded["predictor.r"])
    assert [snr(x[800:, k], y[800:, k]) for k in range(3)] == pytest.approx([34, 34, 30], abs=0.6)


def adpcm_by_its_equations(x):
    edges = [-0.98, 0.62, 1.38, 1.91, 2.34, 2.72, 3.12]
    levels = [-math.inf, 0.031, 1.05, 1.66, 2.13, 2.52, 2.91, 3.32]
    W, F = [-0.75, 1.13, 2.56, 4.00, 7.00, 12.38, 22.19, 70.13], [0, 0, 0, 1, 1, 1, 3, 7]
    yu = yl = 1.06
    a1 = a2 = r1 = r2 = p1 = p2 = ap = dms = dml = td = 0
    b, line = np.zeros(6), np.zeros(6)

    def sgn(v):
        return 2 * (v >= 0) - 1

    for sample in x:
        sez = b @ line
        se, y = a1 * r1 + a2 * r2 + sez, min(ap, 1) * yu + (1 - min(ap, 1)) * yl
        d = sample - se
        m = sum(math.log2(abs(d)) - y >= edge for edge in edges) if d else 0
        dq = sgn(d) * 2 ** (levels[m] + y)
        p, tr = dq + sez, td and abs(dq) > 24 * 2**yl
        yu = min(max(31 / 32 * y + W[m] / 32, 1.06), 10)
        yl = 63 / 64 * yl + yu / 64
        f = 4 * a1 if abs(a1) <= 0.5 else 2 * sgn(a1)
        a2 = min(max(127 / 128 * a2 + np.sign(p) * (sgn(p2) - f * sgn(p1)) / 128, -0.75), 0.75)
        a1 = min(max(255 / 256 * a1 + 3 / 256 * np.sign(p) * sgn(p1), a2 - 15 / 16), 15 / 16 - a2)
        b = 255 / 256 * b + np.sign(dq) * sgn(line) / 128
        if tr:
            a1, a2, b = 0, 0, b * 0
        td = a2 < -0.71875
        dms, dml = 31 / 32 * dms + F[m] / 32, 127 / 128 * dml + F[m] / 128
        ap = 1 if tr else 15 / 16 * ap + (abs(dms - dml) >= dml / 8 or y < 3 or td) / 8
        line, r1, r2, p1, p2 = np.r_[dq, line[:-1]], se + dq, r1, p, p1
        yield sgn(d) * m, r1, tr


def test_adpcm_follows_its_equations_through_a_tone_and_its_end():
    x = np.r_[500 * np.sin(0.9 * np.arange(1500)), 4000 * noise(200), np.zeros(300)]
    codes, r, ends = zip(*adpcm_by_its_equations(x), strict=True)
    out = run("adpcm_encode", x, probe=["predictor.r", "predictor.tr"])
    assert any(ends)
    assert np.array_equal(out["predictor.tr"], ends)
    assert np.array_equal(out["y"], codes)
    np.testing.assert_allclose(out["predictor.r"], r, atol=1e-7)
