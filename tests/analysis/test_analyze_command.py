"""`flowdsp analyze`."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import flowdsp as fd

LOWPASS = """
fs: 8000
inputs: [x]
outputs: {y: lp}
blocks:
  lp: {type: iir, band: lowpass, passband: 800, stopband: 1000, ripple: 1, atten: 60, in: x}
"""


def test_json(cli):
    b, a = [0, 1, -0.5], [1, 1.2, 0.45]
    fd.save(fd.realize((b, a), "direct1", fs=8000), "f.yaml")
    found = json.loads(cli("analyze", "f.yaml", "--json", "--at", 1000, "--state-space").stdout)
    assert (found["b"], found["a"], found["stability"]) == (b, a, "stable")
    assert_allclose(found["zeros"], [[0.5, 0]])
    assert_allclose(found["poles"], [[-0.6, 0.3], [-0.6, -0.3]])
    h = signal.freqz(b, a, [1000], fs=8000)[1][0]
    assert found["response"][0]["magnitude"] == pytest.approx(abs(h))
    assert found["response"][0]["phase"] == pytest.approx(np.angle(h, deg=True))
    assert (found["multipliers"], found["adders"], found["delays"]) == (4, 3, 4)
    assert np.shape(found["state_space"]["A"]) == (4, 4)


def test_json_has_no_infinities_and_pairs_for_complex_numbers(cli):
    text = cli("analyze", "complex_oscillator", "--set", "frequency=0", "--json").stdout
    assert json.loads(text, parse_constant=pytest.fail)["response"][0]["magnitude"] is None
    found = json.loads(cli("analyze", "complex_notch", "--set", "frequency=2000", "--json").stdout)
    assert_allclose(found["b"], [[1, 0], [0, -1]], atol=1e-15)


def test_text(cli):
    lines = cli("analyze", "echo", "--fs", 48000, "--set", "seconds=1").stdout.splitlines()
    assert lines[1] == "IIR of order 48000, stable; 1 multiplier, 1 adder, 48000 delays"
    assert lines[3:5] == ["H(z) = 1 / (1 - 0.5 z^-48000)", "y(n) = x(n) + 0.5 y(n-48000)"]
    assert len(lines) < 50
    assert (
        "response: 1, -0.05j, 0.0475,"
        in cli("analyze", "complex_notch", "--set", "frequency=2000").stdout
    )
    text = cli("analyze", "biquad", "--from", "w", "--to", "tap1", "--latex").stdout
    assert r"H(z) = 0.195262\,z^{-1}" in text


def test_a_specification_is_checked_before_and_after_rounding(cli):
    Path("lp.yaml").write_text(LOWPASS)
    assert "specification: met" in cli("analyze", "lp.yaml").stdout
    assert (
        "specification: NOT met" in cli("analyze", "lp.yaml", "--bits", 7, "--plot", "h.svg").stdout
    )
    assert all(f">{text}<" in Path("h.svg").read_text("utf-8") for text in ("Passband", "7 bits"))


def test_a_graph_without_a_transfer_function_can_be_measured(cli):
    assert "block 'so_far'" in cli("analyze", "running_mean", status=1).stderr
    text = cli(
        "analyze", "running_mean", "--measure", "--at", 0, "--at", 0.1, "--plot", "m.png"
    ).stdout
    assert "linear, not time-invariant, causal, stable" in text
    assert Path("m.png").read_bytes()[1:4] == b"PNG"
    found = json.loads(cli("analyze", "pre_emphasis", "--measure", "--json", "--at", 4000).stdout)
    assert found["response"][0]["magnitude"] == pytest.approx(1.9)


def test_bad_options(cli):
    assert ".png" in cli("analyze", "biquad", "--plot", "h.txt", status=1).stderr
    assert "LOW" in cli("analyze", "biquad", "--band", 0, 1, "--log", status=2).stderr
    assert "Did you mean 'tap1'" in cli("analyze", "biquad", "--to", "tapp1", status=1).stderr
    assert "finite" in cli("analyze", "biquad", "--at", "nan", status=1).stderr


@pytest.mark.parametrize(
    "b, a, atten, met",
    [
        ([0.5], [1, -0.5], 9, True),
        ([0.5], [1, -0.5], 10, False),  # it loses 9.4 dB at the stopband's edge
        ([1], [1, -2], 9, False),  # the same magnitude, from a pole outside the unit circle
    ],
)
def test_a_mask_is_met_only_by_a_stable_filter_within_its_limits(cli, b, a, atten, met):
    graph = fd.realize((b, a), "direct1", fs=8000)
    graph.show = {"y": {"mask": {"passband": 100, "stopband": 3500, "ripple": 1, "atten": atten}}}
    fd.save(graph, "f.yaml")
    assert json.loads(cli("analyze", "f.yaml", "--json").stdout)["mask"]["met"] is met
