"""Mappers, pulses, noise and loops, against their definitions."""

import itertools

import numpy as np
import pytest

import flowdsp as fd

SCHEMES = [("psk", 1), ("psk", 2), ("psk", 3), ("qam", 2), ("qam", 4), ("qam", 6)]


def run(name, x, fs=1000, **params):
    return fd.simulate(fd.load(name, **params), x, fs=fs)


def impulse_response(name, **params):
    return run(name, np.eye(1, 97)[0], samples_per_symbol=8, span=12, **params)["y"]


@pytest.mark.parametrize(("scheme", "bits"), SCHEMES)
def test_neighbours_differ_in_one_bit_and_the_slicer_takes_the_nearest(scheme, bits):
    words = np.array(list(itertools.product([0, 1], repeat=bits)))
    points = run(f"{scheme}_map", words.ravel(), bits_per_symbol=bits)["y"]
    assert np.mean(abs(points) ** 2) == pytest.approx(1)
    distances = abs(points[:, None] - points) + 9 * np.eye(len(points))
    least = 2 * np.sin(np.pi / 2**bits) if scheme == "psk" else np.sqrt(6 / (2**bits - 1))
    assert distances.min() == pytest.approx(least)
    a, b = np.nonzero(distances < 1.001 * least)
    assert np.all(np.sum(words[a] != words[b], axis=1) == 1)

    noisy = np.random.default_rng(0).standard_normal((500, 2)) @ [1, 1j]
    nearest = abs(noisy[:, None] - points).argmin(axis=1)
    out = run(f"{scheme}_slice", noisy, bits_per_symbol=bits)
    np.testing.assert_array_equal(out["y"], words[nearest].ravel())
    np.testing.assert_allclose(out["symbol"], points[nearest], atol=1e-12)


def test_16_qam_has_the_points_of_ieee_802_11():
    y = run("qam_map", [0, 0, 0, 1, 1, 1, 1, 0])["y"]
    np.testing.assert_allclose(y * np.sqrt(10), [-3 - 1j, 1 + 3j])


def test_random_bits_are_fair_and_independent():
    g = fd.equations("y = [random_bits(), random_bits()]")
    bits = fd.simulate(g, samples=40000)["y"]
    assert set(np.unique(bits)) == {0, 1}
    for ones in (bits[:, 0], bits[:, 0] != bits[:, 1], bits[1:, 0] != bits[:-1, 0]):
        assert ones.mean() == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("rolloff", [0, 0.25, 0.35, 1])
def test_pulses_are_the_textbooks(rolloff):
    # The offset keeps the usual formulas away from their points of 0 / 0.
    t, r = np.arange(-48, 49) / 8 + 1e-7, rolloff
    whole = np.sinc(t) * np.cos(np.pi * r * t) / (1 - (2 * r * t) ** 2)
    root = np.sin(np.pi * t * (1 - r)) + 4 * r * t * np.cos(np.pi * t * (1 + r))
    root /= t * (1 - (4 * r * t) ** 2)
    root /= np.linalg.norm(root)
    np.testing.assert_allclose(impulse_response("raised_cosine", rolloff=r), whole, atol=1e-6)
    np.testing.assert_allclose(impulse_response("root_raised_cosine", rolloff=r), root, atol=1e-6)


def test_noise_is_circular_with_a_power_of_n0():
    y = run("awgn", np.zeros(100000), ebn0=10, bits_per_symbol=4, symbol_energy=8)["y"]
    assert np.mean(abs(y) ** 2) == pytest.approx(0.2, rel=0.02)
    assert abs(np.mean(y**2)) < 0.004


@pytest.mark.parametrize("amplitude", [1e-4, 1e4])
def test_agc_holds_its_level_from_the_start_and_follows_a_step(amplitude):
    x = amplitude * np.exp(1j * np.arange(400)) * np.repeat([1, 0.1], 200)
    y = run("agc", x, level=2, seconds=0.01)["y"]
    np.testing.assert_allclose(abs(y[:200]), 2)
    power = 0.01 + 0.99 * np.exp(-np.arange(1, 201) / 10)
    np.testing.assert_allclose(abs(y[200:]), 0.2 / np.sqrt(power), rtol=1e-6)


def test_silence_stays_silent():
    out = run("agc", np.zeros(9), max_gain=100)
    assert not out["y"].any() and np.all(out["gain"] == 100)
    assert not run("fm_discriminator", [-1 - 1j, 0, -1 - 1j, 0, -1 + 1j])["y"].any()


def test_pll_locks_with_no_error_left():
    x = 0.01 * np.exp(1j * (2 * np.pi * 0.107 * np.arange(3000) + 2))
    out = run("pll", x, center=100)
    np.testing.assert_allclose(out["y"][-100:], 100 * x[-100:], atol=1e-9)
    assert out["frequency"][-1] == pytest.approx(107)


@pytest.mark.parametrize("damping", [0.5, 2])
def test_pll_has_the_noise_bandwidth_that_was_asked_for(damping):
    kick = np.exp(1j * np.eye(1, 20000)[0])
    response = np.angle(run("pll", kick, bandwidth=2, damping=damping)["y"])
    assert 1000 / 2 * np.sum(response**2) == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_costas_loop_leaves_a_whole_number_of_points(bits):
    sent = run(
        "psk_map", np.random.default_rng(0).integers(0, 2, 3000 * bits), bits_per_symbol=bits
    )
    x = sent["y"] * np.exp(1j * (2 * np.pi * -0.002 * np.arange(3000) + 2))
    out = run("costas_loop", x, bits_per_symbol=bits)
    turn = out["y"][-100:] / sent["y"][-100:]
    np.testing.assert_allclose(turn, turn[0], atol=1e-9)
    assert turn[0] ** 2**bits == pytest.approx(1)
    assert out["frequency"][-1] == pytest.approx(-2)


@pytest.mark.parametrize("name", ["pll", "costas_loop"])
def test_a_loop_holds_its_frequency_through_silence(name):
    burst = np.exp(2j * np.pi * 0.002 * np.arange(2000))
    frequency = run(name, np.r_[np.zeros(1000), burst, np.zeros(1000)])["frequency"]
    assert not frequency[:1000].any()
    np.testing.assert_allclose(frequency[3000:], 2)
