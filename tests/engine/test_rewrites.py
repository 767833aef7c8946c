"""Each rewrite is found from the wiring, and keeps every bit for any chunks and any processor."""

import functools
import platform

import numpy as np
import pytest
from random_graphs import same_bits
from scipy import signal

import flowdsp as fd
from flowdsp.backends.llvm import jit
from flowdsp.backends.llvm.decisions import find_decision
from flowdsp.backends.llvm.plan import Plan
from flowdsp.compiler.job import Job
from flowdsp.model.elaborate import elaborate

RNG = np.random.default_rng(1)
FORMS = ["direct1", "direct2", "transposed1", "transposed2"]
target = functools.cache(jit.Processor)


@pytest.fixture(params=[None, "x86-64"], ids=["host", "generic"], autouse=True)
def processor(request, monkeypatch):
    if request.param and platform.machine() not in ("x86_64", "AMD64"):
        pytest.skip("needs an x86 processor")
    monkeypatch.setattr(jit, "host", lambda: target(request.param))


def plan(graph, channels=1):
    netlist = elaborate(graph)
    return Plan(Job(netlist, list(netlist.outputs.values()), channels))


def ops(graph):
    return [node.op for node in plan(graph).program.nodes]


def banks(graph, channels=1):
    found = (stage.bank for stage in plan(graph, channels).stages if stage.bank)
    return [(len(bank.sections), bank.in_series) for bank in found]


def check_bits(graph, channels=(), length=90):
    """Compare with the reference engine, in chunks far shorter than a lane's offset and whole."""
    x = RNG.standard_normal((length, *channels))
    x[:3] = -0.0
    wanted = fd.simulate(graph, x, engine="reference")["y"]
    simulator = fd.Simulator(graph)
    pieces = [simulator.process(part)["y"] for part in np.split(x, [1, 2, 2, 5, 12, 13, 50])]
    assert same_bits(np.concatenate(pieces), wanted)
    assert same_bits(fd.Simulator(graph).process(x)["y"], wanted)


def hand_typed_fir(taps):
    graph = fd.Graph()
    tap = graph.input("x")
    total = taps[0] * tap
    for k, coefficient in enumerate(taps[1:]):
        tap = tap.delay(initial=[k / 4])
        total = total + coefficient * tap
    graph.output("y", total)
    return graph


SPARSE = RNG.standard_normal(40) * (RNG.random(40) < 0.6)


@pytest.mark.parametrize("channels", [(), (3,)])
@pytest.mark.parametrize(
    "graph",
    [
        fd.realize(RNG.standard_normal(25), "transversal"),
        fd.realize(SPARSE, "transversal"),
        fd.realize(signal.firwin(31, 0.37), "linear_phase"),
        hand_typed_fir(RNG.standard_normal(12).tolist()),
        fd.realize(([1], [1, *RNG.uniform(-0.02, 0.02, 40)]), "direct2"),
    ],
    ids=["transversal", "sparse", "linear phase", "typed by hand", "in a loop"],
)
def test_long_sums_become_loops(graph, channels):
    found = ops(graph)
    assert found.count("fold") == 1 and found.count("mul") <= 2
    check_bits(graph, channels)


def test_two_loops_in_series_share_a_serial_stage():
    graph = fd.realize(signal.butter(4, 0.2, output="sos"), "cascade")
    assert [stage.kind for stage in plan(graph).stages].count("serial") == 1
    check_bits(graph)


@pytest.mark.parametrize("channels", [(), (2,)])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("structure", ["cascade", "parallel"])
def test_like_sections_get_a_lane_each(structure, form, channels):
    sos = signal.cheby1(10, 1, 0.3, output="sos")
    graph = fd.realize(sos, structure, section=form)
    assert banks(graph, *channels) == [(5, structure == "cascade")]
    check_bits(graph, channels)
    check_bits(fd.realize(sos, structure, section=form, x_past=[1, -1], y_past=[0.5]), channels)


def test_formulas_get_the_rewrites_of_generated_structures():
    taps = signal.firwin(133, 0.3)
    terms = " + ".join(f"h[{k}]*x[n-{k}]" for k in range(133))
    generated = fd.realize((taps, [1]), "transversal")
    assert ops(fd.equations(f"y = {terms}", h=taps)) == ops(generated)
    section = "{1} = 0.2*{0} + 0.4*{0}[n-1] + 0.3*{0}[n-2] - 0.25*{1}[n-2] - 0.5*{1}[n-1]"
    cascade = fd.equations(";".join(section.format(*pair) for pair in ("xu", "uv", "vw", "wy")))
    sos = [[0.2, 0.4, 0.3, 1, 0.5, 0.25]] * 4
    assert banks(cascade) == banks(fd.realize(np.array(sos), "cascade", section="direct1")) != []


def test_many_sections_are_split_into_banks():
    sos = np.tile(signal.butter(2, 0.4, output="sos"), (21, 1))
    graph = fd.realize(sos, "cascade")
    assert banks(graph) == [(10, True), (11, True)]
    check_bits(graph, length=140)


def test_nested_library_biquads_get_lanes_and_a_probe_splits_them():
    graph = fd.Graph()
    y = graph.input("x")
    for k, (b0, b1, b2, _, a1, a2) in enumerate(signal.butter(14, 0.3, output="sos")):
        y = graph.add("biquad", y, b0=b0, b1=b1, b2=b2, a1=a1, a2=a2, name=f"stage{k}")
    graph.output("y", y)
    assert banks(graph) == [(7, True)]
    graph.output("middle", "stage2")
    assert banks(graph) == [(3, True), (4, True)]
    check_bits(graph)


@pytest.mark.parametrize("channels", [2, 3, 8, 17])
def test_each_channel_has_its_own_state(channels):
    sos, x = signal.ellip(7, 1, 50, 0.2, output="sos"), RNG.standard_normal((3000, channels))
    graph = fd.realize(sos, "cascade")
    y = fd.simulate(graph, x)["y"]
    np.testing.assert_allclose(y, signal.sosfilt(sos, x, axis=0), atol=1e-11)
    assert same_bits(y[:, -1], fd.simulate(graph, x[:, -1])["y"])


@pytest.mark.parametrize("factor, phase", [(4, 0), (7, 3), (300, 1)])
def test_dropped_samples_are_not_computed(factor, phase):
    graph = fd.Graph()
    y = graph.add("filter", graph.input("x"), b=RNG.standard_normal(11)) + graph.add("ramp")
    graph.output(
        "y", graph.add("downsample", graph.add("tanh", y / 400), factor=factor, phase=phase)
    )
    assert {stage.timing.rate * factor for stage in plan(graph).stages} == {1}
    check_bits(graph, length=max(90, 2 * factor + 2))


def test_a_loop_with_a_long_delay_takes_many_samples_a_vector():
    graph = fd.realize(([1], [1, *[0] * 39, -0.5]), "direct1")
    assert {stage.kind for stage in plan(graph).stages} == {"vector"}
    check_bits(graph, length=200)


def test_like_stages_share_their_code():
    small, large = (plan(fd.realize(RNG.standard_normal(n), "transposed2")) for n in (150, 400))
    assert len(large.stages) > 2 * len(small.stages)
    assert len(set(large.code.values())) <= len(set(small.code.values())) + 2


@pytest.mark.parametrize("initial", [0, 0.3])
def test_a_loop_works_ahead_of_a_two_valued_decision(initial):
    graph = fd.Graph()
    y, stage = graph.feedback(), 0.2 * graph.input("x")
    last = y.delay(initial=initial)
    for weight in (1, 2):
        total = graph.feedback()
        total.define(total.delay() + stage - weight * last)
        stage = total
    y.define(graph.add("sign", stage, zero=1))
    graph.output("y", y + graph.add("quantize", stage, format="Q7"))
    assert any(find_decision(stage.nodes) for stage in plan(graph).stages)
    check_bits(graph, length=300)


@pytest.mark.parametrize("taps", [8, 9, 57, 65, 200])
@pytest.mark.parametrize("oldest_first", [False, True])
def test_vectors_share_their_loads_at_any_length_and_in_either_order(taps, oldest_first):
    graph, h = fd.Graph(), RNG.standard_normal(taps)
    line = [graph.input("x")]
    line += [line[0].delay(k) for k in range(1, taps)]
    terms = [c * tap for c, tap in zip(h, line, strict=True)]
    graph.output("y", graph.add("add", [abs(line[0]), *terms[:: -1 if oldest_first else 1]]))
    x = RNG.standard_normal((5000, 1 + taps % 2))
    wanted = abs(x)
    for k in range(taps)[:: -1 if oldest_first else 1]:
        wanted = wanted + h[k] * np.pad(x, ((k, 0), (0, 0)))[: len(x)]
    assert same_bits(fd.Simulator(graph).process(x)["y"], wanted)


def segments(graph, channels=1):
    return [(each.number, each.period) for each in plan(graph, channels).memory.segments.values()]


def check_against_single_samples(graph, channels=(), length=9000):
    """Chunks too short for any segment take the ordinary loop, which `check_bits` has checked."""
    check_bits(graph, channels, 60)
    x = RNG.standard_normal((length, *channels))
    simulator = fd.Simulator(graph)
    pieces = [simulator.process(part)["y"] for part in np.array_split(x, length // 40)]
    assert same_bits(fd.Simulator(graph).process(x)["y"], np.concatenate(pieces))


@pytest.mark.parametrize("channels", [(), (2,)])
@pytest.mark.parametrize(
    "formula, period",
    [
        ("resample(x, up=147, down=160, coefficients=h[:4851])", 147),
        ("resample(x, up=3, down=1, coefficients=h[:250])", 3),
        ("downsample(filter(x, b=h[:70]), factor=8, phase=3)", 1),
        ("dot(tapped_delay(x, taps=45), h[:45]) + n", 1),
    ],
)
def test_feedforward_work_on_frames_runs_in_segments_of_time(formula, period, channels):
    graph = fd.equations(f"y = {formula}", h=RNG.standard_normal(5000))
    assert segments(graph, *channels) == [(16 // (channels[0] if channels else 1), period)]
    check_against_single_samples(graph, channels)


@pytest.mark.parametrize("taps, factor, phase, late", [(24, 4, 0, 0), (19, 3, 2, 5), (9, 16, 7, 0)])
def test_a_filter_after_an_upsampler_skips_the_zeros(taps, factor, phase, late):
    terms = " + ".join(f"h[{k}] * u[n-{k + late}]" for k in range(taps))
    text = f"u = upsample(x, factor={factor}, phase={phase}); y = {terms}"
    graph = fd.equations(text, h=RNG.standard_normal(taps))
    (fold,) = (node for node in plan(graph).program.nodes if node.op == "fold")
    assert (fold.timing.rate, fold.shape) == (1, (factor,))
    check_against_single_samples(graph, length=2000)
    # With no positive tap, a sum of zeros is -0, which only the skipped products would give.
    h = -RNG.random(taps)
    check_bits(fd.equations(text, h=h))
    # With one, it is -0 only where that tap is not skipped.
    h[1] = 0.5
    check_bits(fd.equations(text, h=h))


def test_the_taps_after_an_upsampler_may_change_their_signs_in_a_run():
    terms = " + ".join(f"h[{k}] * u[n-{k}]" for k in range(12))
    h, x = np.hamming(12), RNG.standard_normal(40)
    simulator = fd.Simulator(fd.equations(f"u = upsample(x, factor=2); y = {terms}", h=h))
    simulator.process(x[:20])
    simulator.set(h=-h)
    np.testing.assert_allclose(simulator.process(x[20:])["y"], signal.upfirdn(-h, x, 2)[40:80])


def test_a_filter_after_an_upsampler_may_hold_the_only_delay_of_a_loop():
    terms = " + ".join(f"h[{k}] * u[n-{k + 1}]" for k in range(33))
    text = f"u = upsample(x + downsample(y, factor=4), factor=4); y = {terms}"
    check_bits(fd.equations(text, h=RNG.standard_normal(33) / 50, fs=8000), length=20)


@pytest.mark.parametrize("channels", [(), (2,), (3,)])
@pytest.mark.parametrize("lengths", [(40, 47), (32, 47, 61), range(33, 44)])
def test_like_combs_get_a_lane_each_and_others_share_a_stage(lengths, channels):
    comb = "c{0} = (x + 0.{0} * one_pole(c{0}, pole=0.2))[n - {0}]; "
    total = " + ".join(f"c{length}" for length in lengths)
    graph = fd.equations("".join(map(comb.format, lengths)) + f"y = {total}")
    lanes = [
        len(each.like_loops) for each in plan(graph, *channels).stages if each.kind == "serial"
    ]
    wanted = {(3, ()): [3], (3, (2,)): [3], (11, ()): [8, 3], (11, (2,)): [4, 4, 3]}
    assert lanes == wanted.get((len(lengths), channels), [0])
    check_bits(graph, channels, length=140)


@pytest.mark.parametrize("change", ["repeat", "downsample"])
def test_a_new_period_of_the_segments_keeps_the_state(change):
    text = f"""
        u = {change}(x[n-45], factor=2)
        w = tanh((u * sequence(values=v, repeat=true) + u) * u + 0.3)
        y = w + 0.5 * y[n-1]
    """
    graph, x = fd.equations(text, v=[1.0, 2.0, 3.0], fs=8000), RNG.standard_normal(3000)
    simulator = fd.Simulator(graph)
    values = [0.5, 1.5]
    done = len(simulator.process(x[:2501])["y"])
    piece = simulator._engine.plan.memory.piece
    simulator.set(v=values)
    assert simulator._engine.plan.memory.piece != piece
    late = np.r_[np.zeros(45), x[:-45]]
    u = np.repeat(late, 2) if change == "repeat" else late[::2]
    sequence = np.r_[np.resize([1, 2, 3], done), np.resize(values, len(u))[done:]]
    w = np.tanh((u * sequence + u) * u + 0.3)
    wanted = signal.lfilter([1], [1, -0.5], w)
    for each in (simulator.copy(), simulator):
        np.testing.assert_allclose(each.process(x[2501:])["y"], wanted[done:])


def test_a_fast_loop_inside_a_slow_one_stays_in_one_stage():
    graph = fd.equations(
        "duty = repeat(0.5 * downsample(y[n-1], factor=5), factor=5);"
        "y = 0.9 * y[n-1] + 0.1 * (x - duty)"
    )
    (fast,) = (stage for stage in plan(graph).stages if stage.kind == "serial")
    assert [node.op for node in fast.nodes] == ["mul", "add"]
    check_bits(graph)
