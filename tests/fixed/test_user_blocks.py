"""Users' own blocks in fixed point, judged by SciPy, by built-in blocks and by the exported C."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp import ops
from flowdsp.fixed import quantize_report, single_precision

X = np.random.default_rng(7).uniform(-0.5, 0.5, 400)
TAPS = np.array([0.1, -0.3, 0.45, 0.2, 0.05])


@fd.block
def own_gain(x, *, value=0.3):
    return x * value


@fd.block
def own_multiply_add(a, b, *, weight=0.7):
    return a * b + weight * a


@fd.block(state={"last": 0.0})
def own_one_pole(now, x, *, pole=0.9):
    now.last = (1 - pole) * x + pole * now.last
    return now.last


@fd.block
def own_literals(x):
    return 0.123 - x / 3


@fd.block(state={"last": 0.3})
def own_late(now, x):
    before, now.last = now.last, -x * 0.6
    return before


@fd.block
def own_limiter(x, *, limit=0.21):
    return ops.where((x > 0.4) | (x < -0.45), 0.0, ops.clip(1.3 * abs(x), 0.1, limit))


@fd.block
def own_gate(x):
    return ops.where(x > 0.3, x, 0)


@fd.block
def own_ceiling(x):
    return ops.clip(x, -np.inf, 0.2)


@fd.block(state={"line": np.zeros(5)})
def own_fir(now, x):
    now.line = ops.concatenate([x, now.line[:-1]])
    return ops.total(TAPS[::-1] * now.line[::-1]) + 0.5 * now.line[2]


@fd.block(state={"z": 0j})
def own_resonator(now, x):
    now.z = x + (0.6 + 0.5j) * now.z
    return now.z


@fd.block(outputs=["low", "high", "same"], state={"low": 0.0})
def own_splitter(now, x):
    now.low += 0.2 * (x - now.low)
    return now.low, x - now.low, x


@fd.block
def own_tanh(x):
    return ops.tanh(2 * x)


@fd.block
def own_ratio(x):
    return x / (1 + abs(x))


@fd.block
def own_counting(now, x):
    now.count("loud", x > 0.3)
    return x


def graph_of(block, inputs=1, **options):
    g = fd.Graph("own")
    g.output("y", g.add(block, [g.input()] * inputs, name="mine", **options))
    return g


def c_text(graph, folder):
    return "".join(path.read_text() for path in fd.export_c(graph, folder))


@pytest.mark.parametrize(
    "graph, expected",
    [
        (graph_of(own_gain), 0.3 * X),
        (graph_of(own_gain, format="Q15"), 0.3 * X),
        (graph_of(own_multiply_add, 2), X * X + 0.7 * X),
        (graph_of(own_one_pole), signal.lfilter([0.1], [1, -0.9], X)),
        (graph_of(own_literals), 0.123 - X / 3),
        (graph_of(own_late), np.r_[0.3, -0.6 * X[:-1]]),
        (graph_of(own_limiter), np.clip(1.3 * abs(X), 0.1, 0.21) * ((X <= 0.4) & (X >= -0.45))),
        (graph_of(own_gate), X * (X > 0.3)),
        (graph_of(own_ceiling), np.minimum(X, 0.2)),
        (graph_of(own_fir), signal.lfilter(TAPS + np.eye(5)[2] / 2, 1, X)),
        (graph_of(own_resonator), signal.lfilter([1], [1, -0.6 - 0.5j], X)),
    ],
    ids=lambda item: item.spec("mine").type if isinstance(item, fd.Graph) else "",
)
def test_an_equation_becomes_pure_integers(graph, expected, tmp_path):
    report = quantize_report(graph, 16, inputs=X)
    assert not report.problems
    fd.save(report.graph, tmp_path / "fixed.yaml")
    assert "own_" not in (tmp_path / "fixed.yaml").read_text()
    saved = fd.load(tmp_path / "fixed.yaml")
    assert abs(fd.simulate(saved, X)["y"] - expected).max() < 1e-3
    text = c_text(saved, tmp_path)
    assert "double" not in text and "float" not in text


@pytest.mark.parametrize("options", [{"bits": 12}, {"snr": 50}], ids=str)
def test_a_gain_in_a_loop_is_treated_as_the_built_in_is(options):
    def report(gain):
        g = fd.Graph()
        y = g.feedback()
        forward = g.add(gain, g.input(), value=0.3, name="b")
        y.define(forward + g.add(gain, y.delay(), value=-0.7, name="a"))
        g.output("y", y)
        return quantize_report(g, inputs=X, **options)

    assert report(own_gain).as_dict() == report("gain").as_dict()


def test_the_state_is_a_word_with_a_bound_and_a_noise_model():
    report = quantize_report(graph_of(own_one_pole), 12, samples=4000)
    assert [each.value for each in report.coefficients.values()] == pytest.approx([0.1, 0.9])
    assert report.signals["mine"].bound == pytest.approx(1, rel=0.02)
    assert report.movements["x -> y"].radius == pytest.approx(0.9)
    assert report.outputs["y"].predicted_noise == pytest.approx(
        report.outputs["y"].measured_noise, abs=1
    )


def test_several_outputs_in_a_nested_graph_at_a_lower_rate(tmp_path):
    inner = fd.Graph("inner")
    split = inner.add(own_splitter, inner.input())
    inner.output("y", inner.add(own_gain, split["high"]) - split["same"] + split["low"])
    g = fd.Graph(fs=8000)
    x = g.input(default=g.add("sine", frequency=300, amplitude=0.5))
    g.output("y", g.add(inner, g.add("downsample", x, factor=2)))
    fixed = fd.quantize(g, 16, inputs=X)
    kept = X[::2]
    low = signal.lfilter([0.2], [1, -0.8], kept)
    assert abs(fd.simulate(fixed, X)["y"] - (0.3 * (kept - low) - kept + low)).max() < 1e-3
    assert fd.simulate(fixed, samples=20)["y"].any()
    assert "double" not in c_text(fixed, tmp_path)


@pytest.mark.parametrize(
    "block, reason",
    [(own_tanh, "calls tanh"), (own_ratio, "divides by a signal"), (own_counting, "keeps a count")],
)
def test_what_keeps_floating_point_is_a_problem(block, reason):
    graph = graph_of(block)
    with pytest.warns(fd.FlowWarning, match=f"remains in 'mine', whose equation {reason}"):
        fixed = fd.quantize(graph, 16, inputs=X)
    before, after = fd.simulate(graph, X), fd.simulate(fixed, X)
    assert abs(after["y"] - before["y"]).max() < 1e-3
    assert after.counts == before.counts


def test_single_precision_reaches_inside(tmp_path):
    single = single_precision(graph_of(own_gain))
    assert (fd.simulate(single, X)["y"] == np.float32(0.3) * X.astype(np.float32)).all()
    assert "double" not in c_text(single, tmp_path)
