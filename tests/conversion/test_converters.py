import numpy as np
import pytest
from pytest import approx
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import measures
from flowdsp.design import conversion


def through(x, *blocks, **options):
    g = fd.Graph(oversample=2)
    y = g.input("x")
    for kind, params in blocks:
        y = g.add(kind, y, **params)
    g.output("y", y)
    return fd.simulate(g, x, **options)


def test_codes_are_integers_and_clipping_is_counted():
    x = [-9, -4, -0.5, 3.4, 3.5, 9]
    out = through(x, ("adc", {"bits": 3, "range": [-4, 4], "coding": "twos_complement"}))
    assert out["y"].tolist() == [-4, -4, 0, 3, 3, 3]
    assert out["y"].dtype.kind == "i"
    assert out.counts == {"adc1": {"clipped": 3}}


def test_the_dac_rounds_clips_and_holds():
    out = through([0, 2.5, 9], ("dac", {"bits": 2, "range": [0, 8]}))
    assert out["y"].tolist() == [0, 0, 6, 6, 6, 6]
    assert out.counts == {"dac1": {"clipped": 1}}


def test_offset_and_gain_errors():
    errors = {"bits": 8, "range": [0, 256], "offset": 3, "gain_error": 0.1}
    assert through([0, 100], ("adc", errors))["y"].tolist() == [3, 113]
    assert through([0, 100], ("dac", errors | {"hold": False}))["y"] == approx([3, 113])


@pytest.mark.parametrize(
    "adc, dac, mean, power",
    [
        ({}, {}, 0, 1 / 12),
        ({"rounding": "floor"}, {}, -0.5, 1 / 3),
        ({"dither": 1}, {}, 0, 1 / 4),
        ({"dither": 0.5, "dither_shape": "rectangular"}, {}, 0, 1 / 6),
        ({"dither": 1}, {"dither": 1}, 0, 1 / 12),
    ],
)
def test_noise_power(adc, dac, mean, power):
    x, levels = np.random.default_rng(3).uniform(9, 99, 40000), {"bits": 7, "range": [0, 128]}
    error = through(x, ("adc", levels | adc), ("dac", levels | dac | {"hold": False}))["y"] - x
    assert error.mean() == approx(mean, abs=0.01)
    assert np.mean(error**2) == approx(power, rel=0.03)


def test_dither_carries_a_level_below_one_step():
    codes = through(np.full(40000, 4.3), ("adc", {"bits": 3, "range": [0, 8], "dither": 1}))["y"]
    assert codes.mean() == approx(4.3, abs=0.01)


@pytest.mark.parametrize("bits, low, high", [(1, 0, 5), (3, 0, 3.3), (5, -1.1, 2.7)])
def test_wired_converters(bits, low, high):
    levels, step = {"bits": bits, "range": [low, high]}, (high - low) / 2**bits
    thresholds = np.arange(1, 2**bits) * step + low
    x = np.concatenate([thresholds, np.nextafter(thresholds, -9), [-9, 9]])
    codes = np.searchsorted(thresholds, x, side="right")
    for kind in ("flash_adc", "sar_adc"):
        assert np.array_equal(through(x, (kind, levels))["y"], codes)
    volts = through(codes, ("r2r_dac", levels))["y"]
    assert volts == approx(np.repeat(low + codes * step, 2))


@pytest.mark.parametrize("order, bits", [(1, 1), (2, 1), (2, 4), (3, 5), (5, 8)])
def test_a_modulator_shapes_its_error(order, bits):
    x = 0.4 * np.sin(0.01 * np.arange(4000))
    block = ("sigma_delta", {"order": order, "bits": bits, "name": "m"})
    out = through(x, block, probe=[f"m/sigma{order}", "m.code"])
    error = out["y"] - out[f"m/sigma{order}"]
    assert out["y"] == approx(x + signal.lfilter(np.poly([1] * order), 1, error), abs=1e-9)
    assert not out.counts
    assert out["y"] == approx(out["m.code"] * (2 if bits == 1 else 2 / 2**bits) - 1)


@pytest.mark.parametrize("order", [0, 1, 2, 3])
def test_effective_bits_follow_the_formula(order):
    x = 0.7 * np.sin(0.0123456 * np.arange(2**16))
    y = through(x, ("sigma_delta", {"order": order, "bits": 10}))["y"]
    wanted = conversion.effective_bits(10, 1, 1 / 64, order)
    assert measures.enob(y, band=1 / 64, full_scale=2) == approx(wanted, abs=0.3)


def test_an_unstable_modulator_warns():
    with pytest.warns(fd.FlowWarning, match="Give it 4 bits"):
        through([0.0], ("sigma_delta", {"order": 3}))


@pytest.mark.parametrize(
    "block, message",
    [
        (("adc", {"bits": 0}), "'bits' must be a whole number from 1 to 52"),
        (("adc", {"bits": 8, "range": [1, 1]}), "low below high"),
        (("dac", {"bits": 8, "range": 5}), "low below high"),
        (("adc", {"bits": 8, "jitter": 1e-9}), "sampled already"),
        (("sigma_delta", {"rate": 4}), "sampled already"),
        (("flash_adc", {"bits": 16}), "from 1 to 12"),
    ],
)
def test_bad_converters(block, message):
    with pytest.raises(fd.FlowError, match=message):
        through([0.0], block)
