"""z-transforms, their inverses, and experiments on systems."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import TransferFunction, convolve, measure_response, properties, z_transform

N = np.arange(30)


def alone(build):
    g = fd.Graph(fs=16)
    g.output("y", build(g))
    return g


def wired(build):
    return alone(lambda g: build(g, g.input("x")))


@pytest.mark.parametrize(
    "build",
    [
        lambda g: g.add("impulse", start=3, amplitude=2) + g.add("ramp", start=-2),
        lambda g: g.add("step", start=2) - 3,
        lambda g: g.add("sine", frequency=3, phase=0.4).delay(2, initial=[5, 7]),
        lambda g: g.add("cosine", frequency=8) + g.add("cosine", frequency=4),
        lambda g: g.add("real", g.add("phasor", frequency=1, amplitude=2j)),
        lambda g: g.add("exponential", decay=4, frequency=2, start=-3),
        lambda g: g.add("exponential", ratio=0.5j, start=1),
        lambda g: g.add("sequence", values=[1, 2, 3]),
        lambda g: g.add("sequence", values=[1, 2, 4], repeat=True, start=-1),
        lambda g: g.add("sequence", values=[1, 5], repeat=True, start=2),
        lambda g: g.add("accumulator", g.add("step"), initial=4),
        lambda g: g.add("sine_oscillator", frequency=3),
        lambda g: g.add("sum", g.add("tapped_delay", g.add("impulse"), taps=3, initial=[2, 4])),
    ],
)
def test_transform_inverts_to_the_simulated_signal(build):
    g = alone(build)
    x, transform = fd.simulate(g, samples=30)["y"], z_transform(g)
    assert_allclose(signal.lfilter(transform.b, transform.a, N == 0), x, atol=1e-9)
    assert_allclose(transform.inverse(N), x, atol=1e-9)
    assert_allclose(transform.impulse_response(30), x, atol=1e-9)


def test_solving_an_equation_with_an_initial_condition():
    """Tan & Jiang, example 5.16: y(n) - 0.5 y(n-1) = 5 (0.2)^n with y(-1) = 1."""
    g = alone(
        lambda g: g.add(
            "filter", g.add("exponential", amplitude=5, ratio=0.2), b=1, a=[1, -0.5], y_past=[1]
        )
    )
    direct, terms = z_transform(g).partial_fractions()
    assert not direct.size
    assert_allclose(terms, [(0.5, 1, 53 / 6), (0.2, 1, -10 / 3)])


def test_signals_without_a_transform():
    with pytest.raises(fd.FlowError, match="a noise source has no standard z-transform"):
        z_transform(alone(lambda g: g.add("noise")))
    with pytest.raises(fd.FlowError, match="no rational z-transform.*times_n"):
        z_transform(alone(lambda g: g.add("ramp") * g.add("ramp")))


def test_rules():
    step, other = TransferFunction(1, [1, -1]), TransferFunction([2, 1], [1, -0.3])
    h = other.impulse_response(30)
    square = step.times_n().times_n()
    assert_allclose(square.b, [0, 1, 1])
    assert_allclose(square.a, [1, -3, 3, -1])
    for transform, wanted in [
        (square, N**2),
        (step.times_power(0.5).times_n(), N * 0.5**N),
        (other.times_n(), N * h),
        (step.delayed(3), N >= 3),
        (step.stretched(3), N % 3 == 0),
        (2 * step - other, 2 - h),
        (1 - other, (N == 0) - h),
        (step * other, np.cumsum(h)),
        (other / step, np.diff(h, prepend=0)),
        (1 / other, signal.lfilter([1, -0.3], [2, 1], N == 0)),
        (other / (1 + other), signal.lfilter([2, 1], [3, 0.7], N == 0)),
    ]:
        assert_allclose(transform.inverse(N), wanted, atol=1e-10)
    assert other.norms.l2**2 == pytest.approx(np.mean(abs(other.frequency_response(N / 30)) ** 2))


@pytest.mark.parametrize(
    "poles", [[0.5] * 3, [0.9] * 4 + [-0.2], [0.5 + 0.5j, 0.5 - 0.5j] * 2, [1, 1, 1, 0.6, 0.6]]
)
def test_repeated_poles(poles):
    b, a = [1, 0.3, -2, 0, 0, 0.1, 0.7], np.poly(poles)
    transform = TransferFunction(b, a)
    assert max(term.order for term in transform.partial_fractions().terms) == poles.count(poles[0])
    assert_allclose(transform.inverse(N), signal.lfilter(b, a, N == 0), rtol=1e-7, atol=1e-7)


def test_each_region_gives_a_solution_of_the_equation():
    b, a = [1, 2, 0.5], np.poly([0.5, 2, 2, -3])
    transform, n = TransferFunction(b, a), np.arange(-12, 12)
    assert_allclose(transform.regions(), [(0, 0.5), (0.5, 2), (2, 3), (3, np.inf)])
    for region in transform.regions():
        x = transform.inverse(n, region)
        wanted = np.r_[np.zeros(8), b, np.zeros(9)]
        assert_allclose(np.convolve(x, a, "valid"), wanted, atol=1e-13 * abs(x).max())
    assert transform.region(1).stable
    assert abs(transform.inverse([-40, 40], 1)).max() < 1e-9


def test_final_values():
    assert TransferFunction([2], [1, -1.5, 0.5]).final_value == pytest.approx(4)
    for a in ([1, 1], [1, -2, 1], [1, -2]):
        assert TransferFunction(1, a).final_value is None


def test_notation():
    system = TransferFunction([-1, 0, 2.5e-7], [1, -1, 0.25])
    assert system.difference_equation() == "y(n) = -x(n) + 2.5e-07 x(n-2) + y(n-1) - 0.25 y(n-2)"
    assert system.formula(latex=True) == (
        r"\frac{-1 + 2.5 \cdot 10^{-7}\,z^{-2}}{1 - z^{-1} + 0.25\,z^{-2}}"
    )
    assert TransferFunction(np.arange(1, 9)).formula(terms=3) == "1 + 2 z^-1 + ... + 8 z^-7"
    assert TransferFunction([1 - 2j, -3j]).formula() == "(1 - 2j) - 3j z^-1"
    assert TransferFunction(0).difference_equation() == "y(n) = 0"


@pytest.mark.parametrize(
    "mistake, message",
    [
        (lambda h: TransferFunction([1], [0, 1]), "future inputs"),
        (lambda h: h / h.delayed(1), "future inputs"),
        (lambda h: h / 0, "divisor is 0"),
        (lambda h: h + TransferFunction(1, fs=48000), "same fs"),
        (lambda h: h.region((0.2, 0.9)), r"Choose from: \(0, 0.5\), \(0.5, inf\)"),
        (lambda h: h.region(0.5), "not a region"),
        (lambda h: h.inverse(0.5), "whole numbers"),
        (lambda h: h.frequency_response([1j]), "must be real"),
        (lambda h: h.frequency_response([np.nan]), "finite"),
        (lambda h: h.impulse_response(-1), "whole number"),
        (lambda h: h.stretched(2**30).poles, "too long to write out"),
        (lambda h: convolve([], [1]), "empty"),
        (lambda h: convolve([[1, 2]], [1]), "not one sequence"),
        (lambda h: properties(lambda n, x, y: y(n + 1)), "in terms of"),
        (lambda h: properties(lambda x: x), r"takes \(n, x\)"),
        (lambda h: measure_response(fd.load("comb"), 0.1, "line"), "only an input"),
        (lambda h: measure_response(fd.load("one_pole", pole=2), 0.1), "does not stay finite"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(fd.FlowError, match=message):
        mistake(TransferFunction(1, [1, -0.5], fs=8000))


def test_convolution():
    x, h = np.random.default_rng(0).standard_normal((2, 300))
    assert_allclose(convolve(x[:40] * 1j, h), np.convolve(x[:40] * 1j, h), atol=1e-12)
    assert_allclose(convolve(2, [1, 3]), [2, 6])


@pytest.mark.parametrize(
    "system, verdict",
    [
        (lambda n, x: n * x(n - 1), (True, False, True)),
        (lambda n, x: x(3 - n), (True, False, False)),
        (lambda n, x: x(n) * x(n - 1), (False, True, True)),
        (lambda n, x: round(x(n)), (False, True, True)),
        (lambda n, x: x(n) + 1, (False, True, True)),
        (lambda n, x: x(n + 40), (True, True, False)),
        (lambda n, x, y: x(n) + 3 * y(n - 1), (True, True, True)),
        (fd.load("echo"), (True, True, True)),
        (fd.load("one_pole", pole=30), (True, True, True)),
        (fd.load("running_mean"), (True, False, True)),
        (wired(lambda g, x: g.add("clip", x, low=-10, high=10)), (False, True, True)),
        (wired(lambda g, x: abs(x).delay(700)), (False, True, True)),
        (wired(lambda g, x: g.add("downsample", x, factor=3)), (True, False, True)),
        (wired(lambda g, x: g.add("upsample", x, factor=2)), (True, False, True)),
        (wired(lambda g, x: g.add("sum", g.add("frame", x, size=2, hop=1))), (True, True, False)),
    ],
)
def test_properties(system, verdict):
    assert properties(system) == verdict


@pytest.mark.parametrize(
    "system, stable",
    [
        (lambda n, x, y: x(n) + 0.25 * y(n - 1), True),
        (lambda n, x, y: x(n) + 0.9999 * y(n - 1), True),
        (lambda n, x, y: x(n) + y(n - 1), False),
        (lambda n, x, y: x(n) + 1.2 * y(n - 1) - y(n - 2), False),  # it resonates at one frequency
        (lambda n, x, y: x(n) - x(n - 8) + y(n - 1), True),  # a zero cancels the pole at 1
        (lambda n, x, y: x(n + 1) + 1.01 * y(n - 300), False),
        (lambda n, x: n * x(n), False),
        (lambda n, x: x(n) ** 2, True),
        (lambda n, x: x(3 * n), True),
        (lambda n, x, y: abs(x(n)) + y(n - 1), False),
        (lambda n, x, y: x(n) + np.tanh(2 * y(n - 1)), True),
        (lambda n, x: x(n) * [1, 2, 3][n // 100], None),
        (fd.equations("y = x + 0.99999*y[n-1]"), True),
        (fd.equations("y = x - y[n-2]"), False),
        (fd.equations("y = x + y[n-1]^2"), False),
        (fd.equations("y = abs(x) + y[n-1]"), False),
        (fd.equations("y = abs(x) + 0.999*y[n-1]"), True),
        (fd.load("running_mean"), True),
    ],
)
def test_stability_is_that_of_bounded_inputs(system, stable):
    found = properties(system)
    assert found.stable is stable
    assert repr(found).startswith("Properties(linear=") and f"stable={stable})" in repr(found)


def test_measured_response_of_a_linear_graph_is_its_own():
    f = np.array([0, 50.5, 1000, 3999, 4000])
    wanted = signal.freqz([1, -1j], [1, -0.9j], f, fs=8000)[1]
    graph = fd.load("complex_notch", frequency=2000, radius=0.9)
    assert_allclose(measure_response(graph, f), wanted, atol=1e-8)


def test_measured_response_of_other_graphs():
    limiter = wired(lambda g, x: g.add("sign", x))
    assert abs(measure_response(limiter, 1.2345, amplitude=2)) == pytest.approx(2 / np.pi, rel=1e-3)
    decimator = wired(lambda g, x: g.add("downsample", x + x.delay(), factor=2))
    f = np.array([1, 3, 5.5, 7])
    assert_allclose(measure_response(decimator, f), 1 + np.exp(-2j * np.pi * f / 16), atol=1e-9)
    expander = wired(lambda g, x: g.add("upsample", x, factor=4))
    assert_allclose(measure_response(expander, f), 0.25, atol=1e-6)
