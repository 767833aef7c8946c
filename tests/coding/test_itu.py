import functools

import numpy as np
import pytest
from coding.helpers import TONES, noise, run, snr

import flowdsp as fd
from flowdsp.ir.types import Fixed
from flowdsp.model.elaborate import elaborate

SWEEP = np.arange(-32768, 32768)


@functools.cache
def simulator(name):
    return fd.Simulator(fd.load(name), probe="predictor.SR")


def g726(name, x):
    simulator(name).reset()
    return simulator(name).process(x)


def vector(data, name):
    return np.fromfile(data / "itu" / name, "<i2")


@pytest.mark.parametrize("law, suffix", [("mu", "u"), ("a", "a")])
def test_g711_vectors(data, law, suffix):
    codes = vector(data, f"g711/sweep-r.{suffix}")
    assert np.array_equal(run("g711_encode", vector(data, "g711/sweep.src"), law=law)["y"], codes)
    linear = vector(data, f"g711/sweep-r.{suffix}-{suffix}")
    assert np.array_equal(run("g711_decode", codes, law=law)["y"], linear)


@pytest.mark.parametrize(
    "name, given, expected",
    [
        ("g726_encode", "nrm.m", "rn32fm.i"),
        ("g726_encode", "ovr.m", "rv32fm.i"),
        ("g726_decode", "rn32fm.i", "rn32fm.o"),
        ("g726_decode", "rv32fm.i", "rv32fm.o"),
        ("g726_decode", "i32", "ri32fm.o"),
    ],
)
def test_g726_vectors(data, name, given, expected):
    y = g726(name, vector(data, f"g726/{given}"))["y"]
    assert np.array_equal(y, vector(data, f"g726/{expected}"))


def test_mu_law_by_its_formulas():
    v = np.minimum(np.maximum(SWEEP, ~SWEEP) >> 2, 8158) + 33
    s = np.log2(v).astype(int) - 5
    q = (v >> s + 1) & 15
    codes = run("g711_encode", SWEEP)["y"]
    assert np.array_equal(codes, (SWEEP >= 0) * 128 + 127 - 16 * s - q)
    assert codes[32768 + np.array([0, 4000, -4000])].tolist() == [0xFF, 0xAF, 0x2F]
    level = np.where(SWEEP < 0, -4, 4) * ((2 * q + 33 << s) - 33)
    assert np.array_equal(run("g711_decode", codes)["y"], level)


def test_a_law_decodes_to_the_middle_of_each_interval():
    codes = run("g711_encode", SWEEP, law="A")["y"]
    middles = np.bincount(codes, SWEEP + 0.5) / np.bincount(codes)
    assert np.array_equal(run("g711_decode", np.arange(256), law="a")["y"], middles)
    assert codes[[0, 32767, 32768, -1]].tolist() == [0x2A, 0x55, 0xD5, 0xAA]
    assert set(np.bincount(codes)) == {16, 32, 64, 128, 256, 512, 1024}


@pytest.mark.parametrize("name", ["g711_encode", "g711_decode", "g726_encode", "g726_decode"])
def test_every_signal_is_a_machine_integer(name):
    for instance in elaborate(fd.load(name)).instances.values():
        for kind in [] if instance.is_input else instance.types:
            assert isinstance(kind.number, Fixed), instance.name
            assert kind.number.frac == 0 and kind.number.bits <= 64, instance.name


def wrapped(n):
    return (n + 32768) % 65536 - 32768


def as_float(negative, size):
    return negative, size.bit_length(), max((size << 6) >> size.bit_length(), 32)


def product(weight, sample):
    negative, exponent, mantissa = as_float(weight < 0, abs(weight >> 2) & 8191)
    size = ((mantissa * sample[2] + 48 >> 4) << exponent + sample[1] >> 19) & 32767
    return -size if negative != sample[0] else size


def g726_reconstruction(codes):
    """Yield the SR and TR of G.726 for each code, in plain integers."""
    logs, W = [-2048, 4, 135, 213, 273, 323, 373, 425], [-12, 18, 41, 64, 112, 198, 355, 1122]
    yu, yl, dms, dml, ap, td, a1, a2, pk1, pk2 = 544, 34816, *[0] * 8
    b, dqs, srs = [0] * 6, [as_float(False, 0)] * 6, [as_float(False, 0)] * 2
    for code in map(int, codes):
        minus, m = code > 7, min(code, 15 - code)
        sez = wrapped(sum(map(product, b, dqs)))
        se = wrapped(sez + product(a1, srs[0]) + product(a2, srs[1])) >> 1
        y = (yl >> 6) + int((yu - (yl >> 6)) * min(ap >> 2, 64) / 64)
        log = logs[m] + (y >> 2)
        size = 0 if log < 0 else (128 + log % 128 << (log >> 7)) >> 7
        dq = -size if minus else size
        sr, p = se + dq, dq + (sez >> 1)
        tr = td and size > min(32 + (yl >> 10) % 32 << (yl >> 15), 31744) * 3 >> 2
        yu = min(max(y + (32 * W[m] - y >> 5), 544), 5120)
        yl += yu + (-yl >> 6)
        same1, same2 = (1 if (p < 0) == pk else -1 for pk in (pk1, pk2))
        push = 16384 * same2 - 4 * same1 * min(max(a1, -8191), 8191) >> 7
        a2 = min(max(a2 - (a2 >> 7) + push * bool(p), -12288), 12288)
        a1 = min(max(a1 - (a1 >> 8) + 192 * same1 * bool(p), a2 - 15360), 15360 - a2)
        steps = [bool(size) * (128 if old[0] == minus else -128) for old in dqs]
        b = [wrapped(w - (w >> 8) + step) for w, step in zip(b, steps, strict=True)]
        f, td = [0, 0, 0, 1, 1, 1, 3, 7][m], a2 < -11776
        dms, dml = dms + (512 * f - dms >> 5), dml + (2048 * f - dml >> 7)
        ap += 512 * (y < 1536 or td or abs(4 * dms - dml) >= dml >> 3) - ap >> 4
        if tr:
            a1, a2, b, td, ap = 0, 0, [0] * 6, False, 256
        dqs, srs = [as_float(minus, size), *dqs[:5]], [as_float(sr < 0, abs(sr)), srs[0]]
        pk1, pk2 = p < 0, pk1
        yield sr, tr


@pytest.fixture(scope="module")
def call():
    """Mu-law bytes of speech-like tones, a pure tone, overloading noise and silence."""
    linear = np.r_[8000 * TONES[:2000], 2000 * np.sin(0.9 * np.arange(1500)), 20000 * noise(500)]
    return run("g711_encode", np.r_[linear, np.zeros(500)])["y"]


def test_g726_against_plain_integer_arithmetic(call):
    encoded = g726("g726_encode", call)
    codes = np.r_[encoded["y"], np.random.default_rng(0).integers(0, 16, 2000)]
    sr, ends = zip(*g726_reconstruction(codes), strict=True)
    assert any(ends)
    assert np.array_equal(g726("g726_decode", codes)["predictor.SR"], sr)
    assert np.array_equal(encoded["predictor.SR"], sr[: len(call)])
    assert set(encoded["y"]) == set(range(1, 16))


def test_g726_in_tandem_adds_no_further_error(call):
    codes = g726("g726_encode", call[:3500])["y"]
    decoded = g726("g726_decode", codes)["y"]
    assert np.array_equal(g726("g726_encode", decoded)["y"], codes)
    linear = run("g711_decode", decoded)["y"]
    assert snr(8000 * TONES[800:2000], linear[800:2000]) > 29


def test_g726_on_an_idle_channel():
    codes = g726("g726_encode", np.full(100, 0xFF))["y"]
    assert set(codes) == {15}
    assert set(g726("g726_decode", codes)["y"]) == {0xFF}


@pytest.mark.parametrize("name", ["g726_encode", "g726_decode"])
def test_the_engines_agree_on_g726(name, call):
    slow = fd.simulate(fd.load(name), call[:25], engine="reference")["y"]
    assert np.array_equal(slow, g726(name, call[:25])["y"])
