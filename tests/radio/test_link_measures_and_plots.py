"""Error rates and error vectors, and the plots that show a link."""

import numpy as np
import pytest
from scipy.stats import norm

import flowdsp as fd
from flowdsp.analysis import measures
from flowdsp.sweeps.table import Table

BITS = np.random.default_rng(0).integers(0, 2, 2000)


@pytest.mark.parametrize("delay", [0, 37, -5])
def test_ber_finds_the_delay(delay):
    received = BITS.copy()
    received[100:120] ^= 1
    received = np.r_[np.zeros(delay), received] if delay >= 0 else received[-delay:]
    compared = 2000 + min(delay, 0)
    assert measures.ber(BITS, received) == 20 / compared
    assert measures.ber(2 * BITS - 1, received - 0.5) == 20 / compared
    assert measures.ber(BITS, 1 - received) == (compared - 20) / compared
    assert measures.ber(BITS, received, skip=110) == 10 / 1890


def test_ber_finds_a_delay_that_the_start_does_not_show():
    sent = np.random.default_rng(1).integers(0, 2, 60000)
    assert measures.ber(sent, np.r_[np.zeros(40000), sent]) == 0


def test_ber_of_short_constant_and_unrelated_bits():
    assert measures.ber([0, 1, 1, 0], [0, 1, 0, 0]) == 0.25
    assert measures.ber(np.zeros(2000), BITS) == BITS.mean()
    assert measures.ber(BITS, np.roll(BITS, 9), delay=0) == np.mean(np.roll(BITS, 9) != BITS)
    with pytest.warns(UserWarning, match="at no delay"):
        assert measures.ber(BITS[:1000], BITS[1000:]) == pytest.approx(0.5, abs=0.1)
    with pytest.raises(fd.FlowError, match="symbols"):
        measures.ber([0, 1, 2, 3], [0, 1, 2, 3])


def test_evm_finds_the_delay_and_counts_a_turn_as_an_error():
    sent = 3 * (2 * BITS.reshape(-1, 2) - 1) @ [1, 1j]
    assert measures.evm(sent, np.r_[np.zeros(11), 1.1 * sent]) == pytest.approx(0.1)
    assert measures.evm(sent, np.r_[np.zeros(11), 1j * sent]) == pytest.approx(np.sqrt(2))


def test_theory_of_bpsk_and_64_qam():
    assert measures.qam_ber(9.6, 1) == pytest.approx(norm.sf(np.sqrt(2 * 10**0.96)))
    tails = norm.sf(np.array([1, 3, 5, 9, 13]) * np.sqrt(2 / 7))
    assert measures.qam_ber(0, 6) == pytest.approx(tails @ [7, 6, -1, 1, -1] / 12)
    with pytest.raises(fd.FlowError, match="even"):
        measures.qam_ber(0, 3)


def test_an_eye_has_the_sampling_instants_in_its_middle():
    y = np.random.default_rng(0).standard_normal(100)
    figure = fd.plot({"y": y}, show={"y": {"as": "eye", "period": 4, "offset": 1, "skip": 40}})
    traces = np.array(figure.axes[0].collections[0].get_segments())
    np.testing.assert_array_equal(traces[0, :, 0], np.arange(-4, 5) / 4)
    np.testing.assert_array_equal(traces[:, 4, 1], y[45:95:4])


def test_a_constellation_and_one_signal_against_another():
    x, z = np.arange(9.0), np.exp(1j * np.arange(9))
    show = {
        "x": "hidden",
        "y": {"as": "xy", "against": "x"},
        "z": {"as": "constellation", "skip": 2},
    }
    curve, points = fd.plot({"x": x, "y": x**2, "z": z}, show=show).axes
    np.testing.assert_array_equal(curve.lines[0].get_xydata(), np.c_[x, x**2])
    np.testing.assert_array_equal(points.lines[0].get_xydata() @ [1, 1j], z[2:])


@pytest.mark.parametrize(
    ("entry", "problem"),
    [("eye", "no period"), ("xy", "names no signal"), ({"as": "xy", "against": "x"}, "same rate")],
)
def test_a_plot_that_lacks_something_says_what(entry, problem):
    with pytest.raises(fd.FlowError, match=problem):
        fd.plot({"x": (BITS, 2), "y": (BITS, 1)}, show={"y": entry})


def test_a_sweep_plots_a_measure_beside_its_theory_on_a_logarithmic_axis(tmp_path):
    rows = [
        {"level": k, "ber": ber, "theory": 10.0**-k, "other": k, "error": ""}
        for k, ber in [(1, 0.11), (2, 0.009), (9, 0)]
    ]
    table = Table(["level"], ["ber", "theory", "other"], rows)
    shared, other = table.plot(tmp_path / "ber.svg", log=["ber", "theory"]).axes
    assert [shared.get_yscale(), other.get_yscale(), other.get_xscale()] == ["log", *["linear"] * 2]
    assert [line.get_ydata()[1] for line in shared.lines] == [0.009, 0.01]
    assert 1e-4 < shared.get_ylim()[0] < 0.009
    assert "mathdefault" not in (tmp_path / "ber.svg").read_text("utf-8")
    assert table.plot(log="level").axes[0].get_xscale() == "log"
    with pytest.raises(fd.FlowError, match="theory"):
        table.plot(log="theroy")


@pytest.mark.parametrize(("low", "high"), [(1, 2), (0.2, 3.3), (-1, 0)])
def test_ber_refuses_levels_that_would_all_count_as_one_bit(low, high):
    with pytest.raises(fd.FlowError, match="apart"):
        measures.ber(np.where(BITS, high, low), np.where(BITS, low, high))
