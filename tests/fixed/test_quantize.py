"""From floating to fixed point, judged by SciPy and by simulations of the saved result."""

import json
import re
import tracemalloc

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.fixed import limit_cycles, quantize_report

ELLIPTIC = signal.ellip(6, 0.5, 60, 1000, fs=8000, output="sos")
CASCADE = fd.realize(ELLIPTIC, "cascade", fs=8000)
NOISE = np.random.default_rng(4).uniform(-0.5, 0.5, 30000)
IMPULSE = np.eye(1, 800)[0]


def snr(ideal, y):
    return 10 * np.log10(np.sum(ideal**2) / np.sum((y - ideal) ** 2))


def lengths(graph):
    formats = (f for s in graph.blocks.values() for f in (s.format, s.params.get("value_format")))
    return [form["bits"] for form in formats if form]


def test_a_search_on_speech_beats_any_single_length(data, tmp_path):
    x, _ = fd.read_signal(data / "speech" / "librispeech_5703_8k.wav")
    ideal, report = signal.sosfilt(ELLIPTIC, x), quantize_report(CASCADE, snr=60, inputs=x)
    fd.save(report.graph, tmp_path / "fixed.yaml")
    saved = fd.load(tmp_path / "fixed.yaml")
    out = fd.simulate(saved, x)
    assert 60 <= snr(ideal, out["y"]) == pytest.approx(report.snr)
    assert not out.counts
    shortest, total = report.uniform
    enough, too_short = (fd.quantize(CASCADE, n, inputs=x) for n in (shortest, shortest - 1))
    assert (
        snr(ideal, fd.simulate(enough, x)["y"]) >= 60 > snr(ideal, fd.simulate(too_short, x)["y"])
    )
    assert report.total_bits == sum(lengths(saved)) < 0.75 * total
    assert total == sum(lengths(enough))


@pytest.mark.parametrize(
    "structure, rounding",
    [
        ("cascade", "nearest"),
        ("cascade", "floor"),
        ("parallel", "half_up"),
        ("lattice", "half_even"),
    ],
)
def test_predicted_noise_is_the_measured(structure, rounding):
    report = quantize_report(fd.realize(ELLIPTIC, structure), 16, inputs=NOISE, rounding=rounding)
    assert set(lengths(report.graph)) == {16}
    for row in [*report.signals.values(), report.outputs["y"]]:
        assert row.predicted_noise == pytest.approx(row.measured_noise, abs=0.5)


def test_the_noise_of_one_pole_has_its_closed_form():
    report = quantize_report(
        fd.realize(([1], [1, -0.9]), "direct2"), 16, inputs=np.round(NOISE * 256) / 256
    )
    assert report.signals["w"].format.frac == 11
    expected = 10 * np.log10(4.0**-11 / 12 / (1 - 0.81))
    assert report.signals["w"].predicted_noise == pytest.approx(expected, abs=0.01)
    assert report.signals["w"].measured_noise == pytest.approx(expected, abs=0.5)


def test_cutting_toward_zero_makes_noise_of_a_third_of_a_step_squared():
    g = fd.Graph()
    g.output("y", g.input("x").delay())
    row = quantize_report(g, 8, inputs=NOISE[:4000], rounding="toward_zero").signals["x_q"]
    expected = 10 * np.log10(4.0**-7 / 3)
    assert row.predicted_noise == pytest.approx(expected, abs=0.01)
    assert row.measured_noise == pytest.approx(expected, abs=0.3)


def test_the_bounds_are_the_norms():
    h = signal.lfilter([1], ELLIPTIC[0, 3:], IMPULSE)
    norms = {"l1": abs(h).sum(), "l2": np.sqrt(h @ h), "peak": abs(np.fft.fft(h, 2**15)).max()}
    for scaling, norm in norms.items():
        report = quantize_report(CASCADE, 24, scaling=scaling, input_max=0.25, samples=500)
        assert report.signals["s1_w"].bound == pytest.approx(0.25 * norm, rel=1e-4)
        assert report.signals["x_q"].format.frac == 25


@pytest.mark.filterwarnings("ignore:the test data overflows")
@pytest.mark.parametrize("scaling, overflows", [("l1", False), ("l2", True)])
def test_only_the_l1_bound_survives_the_worst_input(scaling, overflows):
    report = quantize_report(CASCADE, 10, scaling=scaling, samples=500)
    responses = fd.simulate(CASCADE, IMPULSE, probe=list(report.signals)[1:])
    worst = np.sign(np.transpose(list(responses.values())))[::-1] * (1 - 2**-9)
    assert bool(fd.simulate(report.graph, worst).counts) == overflows


def test_the_l1_bound_allows_for_rounded_coefficients():
    # The taps add up to less than 1, but at 4 bits to more.
    fixed = quantize_report(fd.realize([0.22, 0.22, 0.22, 0.33]), 4).graph
    assert not fd.simulate(fixed, np.r_[[-1] * 4, [0.875] * 4]).counts


def test_several_rates_are_bounded_at_their_worst_phase():
    g, taps = fd.Graph(), [0.5, -1, 2, 0.25, -3, 0.5]
    up = g.add("filter", g.add("upsample", g.input(), factor=2), b=taps)
    g.output("y", g.add("downsample", up, factor=3))
    report = quantize_report(g, 16)
    assert report.scaling == "l1"
    assert report.signals["filter1/sum"].bound == pytest.approx(5.5)
    assert report.snr > 70


def test_a_nonlinear_graph_is_scaled_by_what_is_seen():
    g = fd.Graph()
    g.output("e", g.add("lms", x=g.input("x"), d=g.input("d"), taps=4, mu=0.01)["e"])
    data = {"x": 4 * NOISE[:3000], "d": signal.lfilter([3, -2], 1, NOISE[:3000])}
    report = quantize_report(g, snr=45, inputs=data)
    out = fd.simulate(report.graph, data)
    assert (report.scaling, out.counts) == ("seen", {})
    assert snr(fd.simulate(g, data)["e"], out["e"]) >= 45
    assert report.total_bits < report.uniform[1]
    with pytest.raises(fd.FlowError, match="needs a linear, stable graph"):
        fd.quantize(g, 16, scaling="l1")


def test_initial_values_and_default_inputs_are_kept():
    g = fd.Graph()
    x = g.input(default=g.add("sine", frequency=0.01, amplitude=3))
    g.output("y", g.add("filter", x, b=[0.1], a=[1, -0.9], y_past=[40.1], structure="direct1"))
    fixed = fd.quantize(g, 20)
    assert snr(*(fd.simulate(each, samples=300)["y"] for each in (g, fixed))) > 70


def test_a_vanishing_coefficient_is_reported_with_the_length_that_would_do():
    g = fd.realize([0.9, 0.001, 1e-18])
    with pytest.warns(fd.FlowWarning, match="rounds to zero in 'b1'; 10 bits would do"):
        fd.quantize(g, 9)
    assert quantize_report(g, 10).coefficients["b1"].rounded == 2**-9


def test_an_escaping_pole_is_reported_with_the_length_that_would_do():
    g = fd.realize(ELLIPTIC, "direct1")
    with pytest.warns(fd.FlowWarning, match="no longer stable") as told:
        fixed = fd.quantize(g, 8, samples=500)
    assert abs(np.roots(fd.transfer_function(fixed)[1])).max() > 1
    enough = int(re.search(r"(\d+) bits would do", str(told[0].message))[1])
    report = quantize_report(g, enough, samples=500)
    (b, a), moved = fd.transfer_function(report.graph), report.movements["x -> y"]
    assert 1 > abs(np.roots(a)).max() == pytest.approx(moved.fixed_radius)
    error = abs(signal.freqz(b, a, 2**14)[1] - signal.sosfreqz(ELLIPTIC, 2**14)[1]).max()
    assert moved.response_error == pytest.approx(20 * np.log10(error), abs=0.1)


@pytest.mark.parametrize("pole, period", [(0.875, 1), (-0.875, 2)])
def test_limit_cycles_fill_the_dead_band(pole, period):
    def one_pole(rounding):
        g = fd.Graph()
        y, word = g.feedback(), {"bits": 12, "frac": 8, "rounding": rounding}
        back = g.add("gain", y.delay(), value=pole, value_format="Q15")
        y.define(
            g.add("add", g.add("quantize", g.input(), format="Q7"), back, format=word, name="y")
        )
        g.output("y", y)
        return g

    steps = 0.5 / (1 - abs(pole))
    assert limit_cycles(one_pole("nearest")) == [(period, steps / 256, "y", steps)]
    assert limit_cycles(one_pole("toward_zero")) == []


def test_the_largest_limit_cycle_comes_first():
    # Even and odd samples each stick within 4 steps of 0. Where both stick at the same edge, the
    # period is 1 and the sum of neighbours is 8 steps; any other pair gives less.
    g = fd.Graph()
    y, word = g.feedback(), {"bits": 12, "frac": 8, "rounding": "nearest"}
    back = g.add("gain", y.delay(2), value=0.875, value_format="Q15")
    y.define(g.add("add", g.add("quantize", g.input(), format="Q7"), back, format=word))
    g.output("y", y + y.delay())
    steady, alternating = limit_cycles(g)
    assert (steady.period, alternating.period) == (1, 2)
    assert alternating.amplitude < steady.amplitude == 8 / 256


@pytest.mark.parametrize(
    "options, message",
    [
        ({}, "either a word length or an SNR"),
        ({"bits": 8, "snr": 40}, "either a word length or an SNR"),
        ({"bits": 65}, "from 2 to 64"),
        ({"bits": 8, "scaling": "l3"}, "l1, l2, peak, seen"),
        ({"bits": 8, "rounding": "up"}, "unknown rounding"),
        ({"bits": 8, "outputs": "z"}, "no output 'z'"),
        ({"bits": 8, "inputs": []}, "no samples"),
        ({"bits": 8, "inputs": [np.nan]}, "NaN"),
        ({"snr": 40, "inputs": [0, 0]}, "silent"),
        ({"snr": 399, "samples": 50}, "even words of 64 bits"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.quantize(fd.load("one_pole"), **options)


def test_the_command(cli):
    printed = cli("quantize", "one_pole", "--bits", 12, "-o", "fixed.yaml").stdout
    assert "predicted" in printed and "poles move" in printed and "Limit cycle" in printed
    assert set(lengths(fd.load("fixed.yaml"))) == {12}
    assert json.loads(cli("quantize", "one_pole", "--snr", 50, "--json").stdout)["snr"] >= 50
    cli("quantize", "one_pole", status=2)
    assert (
        "overwrite"
        in cli("quantize", "fixed.yaml", "--bits", 8, "-o", "fixed.yaml", status=1).stderr
    )
    assert "no sampled floating" in cli("quantize", "fixed.yaml", "--bits", 8, status=1).stderr


def test_single_precision_computes_as_numpy_does(cli, tmp_path):
    fd.save(fd.realize([0.1, 0.2, 0.3]), "fir.yaml")
    cli("quantize", "fir.yaml", "--float32", "-o", "single.yaml")
    g, x, b = fd.load("single.yaml"), NOISE.astype(np.float32), np.float32([0.1, 0.2, 0.3])
    assert (fd.simulate(g, NOISE)["y"][2:] == b[0] * x[2:] + b[1] * x[1:-1] + b[2] * x[:-2]).all()
    assert not any("double" in path.read_text() for path in fd.export_c(g, tmp_path))


def test_a_resampler_and_an_oscillator_keep_no_floating_point(tmp_path):
    g = fd.Graph(fs=48000)
    g.output("y", g.add("resample", g.input(), up=2, down=3, atten=40))
    for graph in (g, fd.load("sine_oscillator")):
        report = quantize_report(graph, 24, samples=2000)
        assert report.snr > 70
        assert "double" not in fd.export_c(report.graph, tmp_path)[1].read_text()


def test_a_coefficient_that_no_word_holds_is_reported():
    g = fd.Graph()
    g.output("y", 1e-300 * g.input("x"))
    assert "no word of 64 bits holds it" in fd.fixed.quantize_report(g, bits=16).problems[0]


def test_cutting_toward_zero_leaves_four_times_the_noise_of_rounding():
    g = fd.Graph()
    g.output("y", g.add("gain", g.input("x"), value=0.7123, name="scale"))
    report = quantize_report(g, 16, inputs=np.round(NOISE * 2**14) / 2**14, rounding="toward_zero")
    row = report.signals["scale"]
    expected = 10 * np.log10(4.0**-row.format.frac / 3)
    assert row.predicted_noise == pytest.approx(expected, abs=0.01)
    assert row.measured_noise == pytest.approx(expected, abs=0.2)


def test_long_frames_do_not_fill_the_memory_with_impulses():
    graph = fd.equations("y = unframe(0.3 * frame(x, size=2048))")
    tracemalloc.start()
    try:
        report = fd.fixed.quantize_report(graph, bits=16, samples=4096)
        _, most = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert report.scaling == "seen"
    assert most < 100e6  # An impulse at each of the 2048 phases would take over 300 MB.


def test_a_nonlinear_graph_is_not_told_to_scale_by_a_norm():
    graph = fd.equations("y = 1e-6 / (x^2 + 1e-6)")
    report = fd.fixed.quantize_report(graph, bits=8, inputs=np.linspace(-0.9, 0.9, 301))
    assert report.overflows
    assert "add bits" in report.problems[0]
    assert "l1" not in report.problems[0]
