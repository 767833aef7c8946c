"""Hold, plant and sampler against SciPy's discrete equivalent, and margins against theory."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.render.plots.response_figure import response_figure

PID_LIN = Path(__file__).parents[1] / "formulas" / "user_graphs" / "wired" / "pid_lin.yaml"
F = np.array([0.01, 0.3, 2, 4.9])


def held(num, den, fs):
    b, a, _ = signal.cont2discrete((num, den), 1 / fs, "zoh")
    return b[0], a


def pid_lin_opened():
    b, a = held([1], [1, 2, 1], 100)
    controller = 4 * np.array([1, -1, 0]) + [0.03, 0, 0] + 80 * np.array([1, -2, 1])
    return np.convolve(controller, b), np.convolve([1, -1, 0], a)


def test_the_poles_and_the_step_of_a_pid_loop():
    b, a = pid_lin_opened()
    g = fd.load(PID_LIN)
    poles = np.sort_complex(fd.analysis.analyze(g).poles)
    np.testing.assert_allclose(poles, np.sort_complex(np.roots(a + b)), rtol=0, atol=1e-9)
    step = signal.lfilter(b, a + b, np.ones(1000))
    np.testing.assert_allclose(fd.simulate(g, np.ones(1000))["y"], step, rtol=0, atol=1e-8)
    again = fd.equations(fd.analysis.analyze(g).equations())
    np.testing.assert_allclose(fd.transfer_function(again)[1], a + b, atol=1e-12)


@pytest.mark.parametrize(
    ("plant", "num", "den"),
    [
        ("p = analog_filter(u, num=[2, 1], den=[1, 3])", [2, 1], [1, 3]),
        ("p = 3 * integrator(analog_filter(u, den=[1, 1, 9]))", [3], [1, 1, 9, 0]),
        ("v = integrator(u - 0.5*v - 4*p + 1); p = integrator(v)", [1], [1, 0.5, 4]),
        ("p = integrator(u) - integrator(hold(0.25 * x))", [0.75], [1, 0]),
    ],
)
def test_the_analog_blocks_are_discretized_as_a_whole(plant, num, den):
    g = fd.equations(f"u = hold(x); {plant}; y = sample_hold(p)", fs=10)
    _, expected = signal.freqz(*held(num, den, 10), F, fs=10)
    np.testing.assert_allclose(fd.analysis.analyze(g).frequency_response(F), expected, rtol=1e-8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y = sample_hold(integrator(hold(x)), rate=5)", "changes the rate"),
        ("y = sample_hold(integrator(hold(x)), jitter=0.001)", "jitter"),
        ("y = sample_hold(integrator(hold(x, droop=0.1)))", "droops"),
        ("y = sample_hold(delay(hold(x)))", "remembers"),
        ("y = sample_hold(abs(hold(x)))", "nonlinear"),
        ("y = integrator(hold(x))", "analog signal"),
    ],
)
def test_what_has_no_equivalent_is_refused(text, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.analysis.analyze(fd.equations(text, fs=10))


def test_the_margins_of_a_sampled_integrator():
    # L = 0.5 / (z - 1), whose gain is 0.25 / sin(w/2) and whose phase is -90 degrees - w/2.
    g = fd.equations("u = 5 * (x - y); y = sample_hold(integrator(hold(u)))", fs=10)
    half = np.arcsin(0.25)
    expected = (20 * np.log10(4), 5, 90 - np.degrees(half), 10 * half / np.pi)
    for cut in ("u", "y"):
        assert fd.analysis.open_loop(g, cut).margins == pytest.approx(expected)
    with pytest.raises(fd.FlowError, match="no feedback"):
        fd.analysis.open_loop(g, "x")


def test_margins_without_a_crossover_and_of_an_unstable_plant():
    assert fd.analysis.TransferFunction(0.5).margins == (np.inf, None, np.inf, None)
    # The closed loop has its pole at 1.5 - 0.6 k, which reaches 1 when k falls to 5/6.
    margins = fd.analysis.TransferFunction([0, 0.6], [1, -1.5]).margins
    assert margins[:2] == pytest.approx((20 * np.log10(5 / 6), 0))


def test_the_command_gives_margins_that_take_the_loop_to_its_limit(cli):
    facts = json.loads(cli("analyze", str(PID_LIN), "--loop", "u", "--json").stdout)
    b, a = pid_lin_opened()
    margins = facts["margins"]
    assert abs(np.roots(a + 10 ** (margins["gain_db"] / 20) * b)).max() == pytest.approx(1)
    _, h = signal.freqz(b, a, [margins["gain_crossover"]], fs=100)
    assert h[0] * np.exp(-1j * np.radians(margins["phase_degrees"])) == pytest.approx(-1)
    assert facts["closed_loop"] == "stable"
    assert "phase margin: " in cli("analyze", str(PID_LIN), "--loop", "u").stdout


def test_the_plot_of_a_slow_loop_shows_its_margins():
    # L = k z^-10 / (1 - 1/z) has the gain k / (2 sin(w/2)) and the phase -90 degrees - 9.5 w.
    k = 1e-4
    loop = fd.analysis.open_loop(fd.equations("u = x - y[n-10]; y = k * u + y[n-1]", k=k), "u")
    figure = response_figure({"loop": loop}, log=True)
    assert figure.get_suptitle().endswith("the loop opened at u")
    magnitude, phase = figure.axes[:2]
    w = np.pi / 19
    ends = [[w / (2 * np.pi), 0], [w / (2 * np.pi), 20 * np.log10(k / (2 * np.sin(w / 2)))]]
    assert magnitude.lines[-1].get_xydata() == pytest.approx(np.array(ends))
    w = 2 * np.arcsin(k / 2)
    ends = [[w / (2 * np.pi), -180], [w / (2 * np.pi), -90 - 9.5 * np.degrees(w)]]
    assert phase.lines[-1].get_xydata() == pytest.approx(np.array(ends))
    assert phase.get_ylim()[0] == -360


def test_the_printed_responses_reach_past_a_dead_time(cli):
    text = cli("analyze", "y = x[n-20] + 0.5 * y[n-1]").stdout
    assert "impulse response: 20 zeros, then 1, 0.5, 0.25," in text
    assert "step response: 20 zeros, then 1, 1.5, 1.75," in text


def test_the_errors_lead_from_a_simulation_of_a_loop_to_its_analysis(cli, tmp_path):
    text = """
    fs: 100
    outputs: {y: plant}
    blocks:
      r:     {type: step}
      drive: clip(4 * (r - meas), low=-9, high=9)
      plant: analog_filter(hold(drive), num=[1], den=[1, 1])
      meas:  sample_hold(plant)
    """
    (tmp_path / "loop.yaml").write_text(text)
    assert "--from. Choose from: r." in cli("analyze", "loop.yaml", status=1).stderr
    assert "--to meas" in cli("analyze", "loop.yaml", "--from", "r", status=1).stderr
    assert "--loop meas" in cli("analyze", "loop.yaml", "--loop", "plant", status=1).stderr
    ends = ("--from", "r", "--to", "meas")
    assert "low: -inf and high: inf" in cli("analyze", "loop.yaml", *ends, status=1).stderr
    (tmp_path / "loop.yaml").write_text(text.replace("9", "inf"))
    cli("analyze", "loop.yaml", *ends)
