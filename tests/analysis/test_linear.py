"""Transfer functions that are recovered from the wiring."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import analyze, quantize_coefficients, stretch, transpose
from flowdsp.analysis.linear.norms import norms_from, norms_to
from flowdsp.model.elaborate import elaborate
from flowdsp.model.netlist import Port

IIR = ("direct1", "direct2", "transposed1", "transposed2", "cascade", "parallel", "lattice")
NARROW = signal.ellip(10, 0.5, 80, [0.1, 0.102], "band", output="zpk")


def wired(build, fs=None):
    g = fd.Graph(fs=fs)
    g.output("y", build(g, g.input("x")))
    return g


def check_ratio(found, b, a, atol=1e-12):
    assert_allclose(found[0], b, atol=atol)
    assert_allclose(found[1], a, atol=atol)


def distance(found, wanted):
    assert len(found) == len(wanted)
    gaps = abs(np.subtract.outer(found, wanted))
    return max(gaps.min(axis=0).max(), gaps.min(axis=1).max())


def tangle(seed):
    """Adders joined at random, with loops that share delays; odd seeds have complex gains."""
    rng, g = np.random.default_rng(seed), fd.Graph()
    known = [g.input("x")]
    later = [g.feedback() for _ in range(rng.integers(2, 8))]

    def gain():
        return rng.uniform(-0.3, 0.3) + (0.2j * rng.uniform(-1, 1) if seed % 2 else 0)

    for node in later:
        terms = [known[-1], gain() * known[rng.integers(len(known))]]
        terms += [
            gain() * later[k].delay(int(rng.integers(1, 4))) for k in rng.choice(len(later), 2)
        ]
        node.define(g.add("add", terms))
        known.append(g.add("conjugate", node) if seed % 6 == 3 else node)
    g.output("y", known[-1] - 0.5 * known[1].delay())
    return g


@pytest.mark.parametrize("seed", range(18))
def test_every_view_of_a_random_graph_agrees_with_its_simulation(seed):
    g, impulse = tangle(seed), np.eye(1, 80)[0]
    h, system = fd.simulate(g, impulse)["y"], analyze(g)
    assert_allclose(signal.lfilter(system.b, system.a, impulse), h, atol=1e-10)
    assert_allclose(system.impulse_response(80), h, atol=1e-12)
    assert_allclose(system.step_response(80), np.cumsum(h), atol=1e-11)
    A, B, C, D = system.state_space()
    markov = [D, *(C @ np.linalg.matrix_power(A, k) @ B for k in range(79))]
    assert_allclose(np.ravel(markov), h, atol=1e-12)
    assert_allclose(fd.simulate(transpose(g), impulse)["y"], h, atol=1e-12)
    f = np.linspace(-0.5, 0.5, 41)
    z = np.exp(2j * np.pi * f)[:, None]
    from_roots = system.gain * np.prod(z - system.zeros, 1) / np.prod(z - system.poles, 1)
    wanted = signal.freqz(system.b, system.a, f, fs=1)[1]
    assert_allclose(from_roots, wanted, rtol=1e-8)
    assert_allclose(system.frequency_response(f), wanted, rtol=1e-9)
    delay = signal.group_delay((system.b, system.a), f, fs=1)[1]
    assert_allclose(system.group_delay(f), delay, atol=1e-7)


@pytest.mark.parametrize("structure", IIR)
@pytest.mark.parametrize(
    "b, a",
    [
        signal.ellip(5, 1, 40, 0.3),
        ([0, 0, 1, 0.5], [1, 0.5, 0, -0.25]),
        ([1, 2, 3, 4, 5], [1, -0.5]),
        ([0, 1], [1, -1.4, 0.65, -0.1]),
    ],
)
def test_each_structure_gives_back_its_coefficients(structure, b, a):
    check_ratio(fd.transfer_function(fd.realize((b, a), structure)), b, a, 1e-9)


@pytest.mark.parametrize("structure", ["cascade", "parallel"])
def test_narrow_filter_of_order_20_keeps_its_roots(structure):
    system, (zeros, poles, gain) = analyze(fd.realize(NARROW, structure)), NARROW
    assert distance(system.poles, poles) < 1e-14
    assert distance(system.zeros, zeros) < 1e-10
    assert system.gain == pytest.approx(gain)
    assert system.stability == "stable"
    f = np.linspace(0.049, 0.052, 200)
    assert_allclose(system.frequency_response(f), signal.freqz_zpk(*NARROW, f, fs=1)[1], atol=1e-9)
    sections = signal.zpk2sos(*NARROW)
    delay = sum(signal.group_delay((row[:3], row[3:]), f[80:120], fs=1)[1] for row in sections)
    assert_allclose(system.group_delay(f[80:120]), delay, rtol=1e-5)


def test_parallel_sections_that_nearly_cancel():
    g = fd.realize(signal.butter(20, 0.001, output="zpk"), "parallel")
    f = np.linspace(0, 0.0006, 7)
    branches = (fd.transfer_function(g, "x", str(wire.source)) for wire in g.wires("sum"))
    wanted = sum(signal.freqz(b, a, f, fs=1)[1] for b, a in branches)
    assert_allclose(analyze(g).frequency_response(f), wanted, atol=1e-4)


def test_a_loop_round_a_narrow_cascade_keeps_its_roots():
    def build(g, x):
        y = g.feedback()
        y.define(g.add(fd.realize(NARROW, "cascade"), x - 0.5 * y.delay()))
        return y

    zeros, poles, gain = NARROW
    found = analyze(wired(build)).poles
    found = found[abs(found) > 0.5, None]
    loop = 0.5 * gain * np.prod(found - zeros, 1) / np.prod(found - poles, 1) / found[:, 0]
    assert_allclose(loop, np.full(20, -1), atol=1e-8)


def test_rounded_direct_form_is_found_unstable():
    with pytest.warns(fd.FlowWarning, match="numerically unstable"):
        assert analyze(fd.realize(NARROW, "direct2")).stability == "unstable"


@pytest.mark.parametrize("order", [3, 6, 12])
def test_repeated_zeros_of_a_direct_form_stay_together(order):
    zeros = analyze(fd.realize(signal.butter(order, 0.4), "direct1")).zeros
    assert_allclose(zeros, np.full(order, -1), atol=1e-9)


def test_1001_taps():
    taps = signal.firwin(1001, 0.2123)
    system = analyze(fd.realize(taps, "linear_phase"))
    assert_allclose(system.b, taps, atol=1e-17)
    assert system.cost == (501, 1000, 1000)
    assert_allclose(system.group_delay([0, 0.1, 0.4]), 500)
    zeros = system.zeros
    assert distance(zeros, 1 / zeros) < 1e-8
    assert abs(np.polyval(taps, zeros[abs(zeros) < 1 + 1e-9])).max() < 1e-12


def test_echo_of_48000_samples():
    system = analyze(fd.load("echo", seconds=1, decay=0.99), fs=48000)
    assert system.difference_equation() == "y(n) = x(n) + 0.99 y(n-48000)"
    assert system.stability == "stable"
    assert_allclose(system.poles**48000, np.full(48000, 0.99), atol=1e-9)
    assert_allclose(system.frequency_response([7, 7.5]), [100, 1 / 1.99], rtol=1e-8)
    with pytest.raises(fd.FlowError, match="48000 states are too many"):
        system.state_space()


@pytest.mark.parametrize("gain, verdict", [(0.49, "stable"), (0.5, "marginal"), (0.51, "unstable")])
def test_stability_of_a_string_with_too_many_poles_to_find(gain, verdict):
    system = analyze(fd.realize(([1], np.r_[1, np.zeros(5999), -gain, -gain]), "direct2"))
    assert system.stability == verdict
    with pytest.raises(fd.FlowError, match="too many roots"):
        _ = system.poles


def test_a_cancelled_pole_does_not_count():
    system = analyze(wired(lambda g, x: g.add("accumulator", x - x.delay(8))))
    assert system.stability == "stable"
    assert system.frequency_response(0) == pytest.approx(8)
    assert_allclose(system.group_delay([0, 0.125, 0.3]), 3.5)
    check_ratio((system.reduced().b, system.reduced().a), np.ones(8), [1])


def test_between_inner_signals():
    sos = [[1, 2, 1, 1, -0.5, 0.25], [1, 0, -1, 1, 0.2, 0.5]]
    g = fd.realize(np.array(sos), "cascade", section="direct1")
    check_ratio(fd.transfer_function(g, "x", "s1_sum"), sos[0][:3], sos[0][3:])
    check_ratio(fd.transfer_function(g, g["s1_sum"]), sos[1][:3], sos[1][3:])
    noise = analyze(g, "s2_sum", inject=True)
    check_ratio((noise.b, noise.a), [1], sos[1][3:])
    check_ratio(fd.transfer_function(g, "s1_x1", "s1_x1"), [1], [1])
    nested = wired(lambda g, x: g.add("comb", abs(x), name="c", length=2))
    check_ratio(fd.transfer_function(nested, "abs1", "c/line"), [0, 0, 1], [1, 0, -0.5])


@fd.block(state={"level": 0.0})
def leaky_level(now, x, *, rate=0.25):
    before = now.level
    now.level = before + rate * (x - before)
    return (now.level + before) / 2


@pytest.mark.parametrize(
    "build, b, a",
    [
        (lambda g, x: g.add(leaky_level, x), [0.125, 0.125], [1, -0.75]),
        (lambda g, x: x * g.add("sqrt", g.add("constant", value=9)) / "2", [1.5], [1]),
        (lambda g, x: x.delay() + 1 + abs(g.add("noise")), [0, 1], [1]),
        (
            lambda g, x: g.add(
                "dot", g.add("tapped_delay", x, taps=3), g.add("constant", value=[1, 2, 3])
            ),
            [1, 2, 3],
            [1],
        ),
        (
            lambda g, x: g.add("variable_delay", x, g.add("constant", value=1.25), max_length=4),
            [0, 0.75, 0.25],
            [1],
        ),
        (lambda g, x: g.add("select", g.add("constant", value=0), x, x.delay(2)), [0, 0, 1], [1]),
        (
            lambda g, x: g.add("imag", g.add("complex_oscillator", x, frequency=0.25)),
            [0, 1],
            [1, 0, 1],
        ),
        (lambda g, x: g.add("shift_right", g.add("quantize", x, format="Q15"), by=2), [0.25], [1]),
        (
            lambda g, x: g.add(
                "gain",
                g.add("quantize", x, format="Q15"),
                value=0.3,
                value_format="Q3",
                format="Q7",
            ),
            [0.25],
            [1],
        ),
        (lambda g, x: x - x, [0], [1]),
    ],
)
def test_any_block_with_a_linear_equation(build, b, a):
    check_ratio(fd.transfer_function(wired(build)), b, a)


@pytest.mark.parametrize(
    "build, reason",
    [
        (lambda g, x: g.add("abs", x, name="it"), "abs block is nonlinear"),
        (lambda g, x: g.add("multiply", x, x.delay(), name="it"), "is nonlinear"),
        (lambda g, x: g.add("floor", g.add("quantize", x, format="Q7"), name="it"), "nonlinear"),
        (lambda g, x: g.add("multiply", x, g.add("sine", frequency=0.1), name="it"), "varies"),
        (lambda g, x: g.add("downsample", x, factor=2, name="it"), "changes the rate"),
    ],
)
def test_the_block_at_fault_is_named(build, reason):
    with pytest.raises(fd.FlowError, match=rf"test_linear.py:\d+: block 'it'.*{reason}.*--measure"):
        analyze(wired(build))


def test_signals_must_exist_be_scalars_and_be_joined():
    g = wired(lambda g, x: g.add("sum", g.add("tapped_delay", x, taps=2, name="line")))
    for arguments, message in [
        ((g, "x", "lime"), "Did you mean 'line'"),
        ((g, "x", "line"), "is a frame of 2"),
        ((g, "y", "x"), "no path leads from 'y' to 'x'"),
        ((fd.load("sine_oscillator"),), "has no inputs"),
        (([1, 2],), "expected a Graph"),
    ]:
        with pytest.raises(fd.FlowError, match=message):
            analyze(*arguments)


def test_costs_of_the_direct_forms():
    ratio = ([0.5, 0.2, 0.1, 0.3], [1, 0.4, 0.2])
    assert analyze(fd.realize(ratio, "direct1")).cost == (6, 5, 5)
    assert analyze(fd.realize(ratio, "direct2")).cost == (6, 5, 3)


def test_state_space_of_direct_form_2_is_the_companion_form():
    b, a = signal.cheby1(3, 1, 0.3)
    for found, wanted in zip(
        analyze(fd.realize((b, a), "direct2")).state_space(), signal.tf2ss(b, a), strict=True
    ):
        assert_allclose(found, wanted, atol=1e-15)


def test_transposed_direct_form_2_has_the_states_of_lfilter():
    b, a = signal.cheby1(3, 1, 0.3)
    g = transpose(fd.realize((b, a), "direct2"))
    x = np.random.default_rng(0).standard_normal(20)
    found = fd.simulate(g, np.r_[x, 0], probe=["w1", "w2", "w3"])
    states = signal.lfilter(b, a, x, zi=np.zeros(3))[1]
    assert_allclose([found[f"w{k}"][-1] for k in (1, 2, 3)], states)
    assert g.spec("b2").params == {"value": b[2]}
    assert analyze(g).cost == (7, 6, 3)


def test_stretch_puts_zeros_between_the_coefficients():
    g = fd.realize(([0, 1, 0.8], [1, -1.4, 0.53]), "lattice")
    check_ratio(fd.transfer_function(stretch(g, 2)), [0, 0, 1, 0, 0.8], [1, 0, -1.4, 0, 0.53])
    with pytest.raises(fd.FlowError, match="only delay blocks can be stretched"):
        stretch(wired(lambda g, x: g.add(leaky_level, x)), 2)


def test_quantized_coefficients():
    g = fd.realize(([0.3, 0.999], [1, -1.3, 0.42]), "direct1")
    check_ratio(
        fd.transfer_function(quantize_coefficients(g, 6)), [5 / 16, 1], [1, -21 / 16, 7 / 16]
    )
    saturated = quantize_coefficients(g, format="Q3")
    check_ratio(fd.transfer_function(saturated), [2 / 8, 7 / 8], [1, -7 / 8, 3 / 8])
    rounded_up = quantize_coefficients(fd.realize([0.999, 0.3]), 4)
    check_ratio(fd.transfer_function(rounded_up), [1, 0.25], [1])
    with pytest.raises(fd.FlowError, match="either bits or a format"):
        quantize_coefficients(g)


def test_norms_to_and_from_every_signal():
    netlist = elaborate(fd.realize(([2, 1], [1, -0.5]), "direct2"))
    forward, back = norms_from(netlist, Port("x")), norms_to(netlist, netlist.outputs["y"])
    assert_allclose(forward[Port("w")], [2, np.sqrt(4 / 3), 2])
    assert_allclose(forward[Port("b0")], [4, np.sqrt(16 / 3), 4])
    assert_allclose(back[Port("a1")], [6, np.sqrt(4 + 16 / 3), 6])
    assert_allclose(back[Port("b1")], [1, 1, 1])
    assert analyze(fd.load("accumulator")).norms == (np.inf,) * 3
    assert_allclose(analyze(fd.load("one_pole", pole=1 - 1e-6)).norms[::2], 1, rtol=1e-6)


def test_the_namespace_lists_what_it_holds():
    assert all(hasattr(fd.analysis, name) for name in dir(fd.analysis))
    assert "analyze" in dir(fd.analysis)
