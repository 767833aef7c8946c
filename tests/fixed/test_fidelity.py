"""A bad result of shortening numbers is a problem, and what the problem suggests does work."""

import re

import numpy as np
import pytest
import shortening_trial
from scipy import signal
from shortening_trial import snr, warnings_of

import flowdsp as fd
from flowdsp.fixed import quantize_report, single_precision

NOISE = np.random.default_rng(8).uniform(-0.5, 0.5, 30000)


def length_in(problem):
    return int(re.search(r"(\d+) bits would do", problem)[1])


def phase_accumulator():
    g = fd.Graph()
    step = g.input(default=g.add("constant", value=0.01))
    g.output("y", g.add("sin", g.add("accumulator", step, name="phase")))
    g.defaults["samples"] = 500
    return g


def test_a_narrow_lowpass_in_16_bits(tmp_path):
    sos = signal.butter(2, 50, fs=48000, output="sos")
    graph = fd.realize(sos)
    report = quantize_report(graph, 16)
    (problem,) = report.problems
    assert problem.startswith(f"the SNR is only {report.snr:.1f} dB, and the response is off")
    longer = fd.quantize(graph, length_in(problem))
    assert snr(signal.sosfilt(sos, NOISE), fd.simulate(longer, NOISE)["y"]) > 30
    with pytest.warns(
        fd.FlowWarning, match=f"SNR is only .* to {length_in(problem)} bits would do"
    ):
        fd.export_c(report.graph, tmp_path)
    fd.export_c(longer, tmp_path)


def test_another_structure_is_named_if_it_does_well():
    sos = signal.butter(6, 0.1, output="sos")
    (problem,) = quantize_report(fd.realize(sos, "direct1"), 16, samples=2000).problems
    assert "a cascade of direct1 sections would do" in problem
    cascade = fd.quantize(fd.realize(sos, "cascade", section="direct1"), 16, samples=2000)
    assert snr(signal.sosfilt(sos, NOISE), fd.simulate(cascade, NOISE)["y"]) > 30


def test_a_void_l1_guarantee_is_a_problem():
    graph = fd.realize(signal.ellip(3, 1, 50, 0.05, output="sos"), "cascade")
    report = quantize_report(graph, 8, scaling="l1", rounding="floor", samples=2000)
    assert fd.simulate(report.graph, -np.ones(2000)).counts
    assert "void the L1 guarantee" in report.problems[0]
    longer = fd.quantize(graph, length_in(report.problems[0]), rounding="floor", samples=2000)
    assert not fd.simulate(longer, -np.ones(2000)).counts


def test_the_l1_guarantee_is_tried_where_no_noise_model_exists():
    # The taps add up to 0.98, but at 4 bits to 1.06.
    g = fd.Graph()
    smooth = g.add("filter", g.input(), b=[0.22, 0.22, 0.22, 0.32])
    g.output("y", g.add("downsample", smooth, factor=2))
    report = quantize_report(g, 4, samples=400)
    assert fd.simulate(report.graph, np.full(20, -1.0)).counts
    assert "void the L1 guarantee" in report.problems[0]


def test_a_search_on_one_tone_does_not_hide_a_wrong_response():
    # At DC only the sum of the taps counts, and coarse taps can have the right sum.
    report = quantize_report(fd.realize([0.59, 0.41]), snr=60, inputs=np.full(20000, 0.5))
    b, _ = fd.transfer_function(report.graph)
    assert abs(b - [0.59, 0.41]).sum() > 0.1
    assert "the response is off" in report.problems[0]


def test_an_overflow_gets_the_headroom_that_stops_it():
    graph, options = fd.realize(([0.1], [1, -0.9]), "direct1"), {"scaling": "l2"}
    options["inputs"] = np.full(200, 0.9)
    # The L2 norm is 0.23, so the word holds 0.25, and the output reaches 0.9.
    assert "2 more bits of headroom" in quantize_report(graph, 16, **options).problems[0]
    assert not quantize_report(graph, 16, headroom=2, **options).problems


def test_a_narrow_lowpass_in_float32():
    graph = fd.realize(signal.butter(4, 2, fs=48000, output="sos"))
    single, (told,) = warnings_of(single_precision, graph, samples=2000)
    gain = abs(fd.analysis.analyze(single).frequency_response(0))
    assert gain == pytest.approx(0.661, abs=0.001)
    assert "off by up to 34 % of its peak" in told and "would do" in told


def test_a_growing_state_is_a_problem_in_every_short_form(tmp_path):
    growing = "'phase/sum' is still growing .* reaches 5, and 20 in 4 times"
    with pytest.warns(fd.FlowWarning, match=growing):
        fixed = fd.quantize(phase_accumulator(), 16)
    assert fd.simulate(fixed, samples=2000).counts["phase/sum"]["overflows"]
    with pytest.warns(fd.FlowWarning, match=growing):
        single_precision(phase_accumulator())
    _, told = warnings_of(fd.export_c, fixed, tmp_path)
    assert any("'phase/sum' is still growing" in text for text in told)


def test_a_state_that_settles_is_no_problem():
    graph = fd.realize(([0.01], [1, -0.99]))
    assert not quantize_report(graph, 20, scaling="seen", inputs=np.full(300, 0.5)).problems


@pytest.mark.parametrize("seed", range(5))
def test_a_sample_of_the_seeded_filters(seed):
    for outcome in shortening_trial.outcomes(seed):
        assert not outcome.is_missed and not outcome.is_false_alarm, outcome
