"""Structures have their textbook shapes, which come from the wiring alone."""

import random

import numpy as np
import pytest
from diagram_checks import check_wiring, crossings, faults, trace
from scipy import signal

import flowdsp as fd
from flowdsp.model.elaborate import elaborate

B, A = [0.2, 0.4, 0.3], [1, -0.5, 0.25]


def laid_out(graph, **options):
    layout = fd.draw(graph, **options).layout
    assert faults(layout) == []
    return layout


def places(layout):
    return {symbol.block: symbol.box.centre for symbol in reversed(layout.symbols)}


def of_kind(layout, kind):
    return [symbol for symbol in layout.symbols if symbol.kind == kind]


def words(layout):
    return [str(label.text) for label in layout.labels()]


def picture(layout):
    symbols = sorted(
        (s.kind, s.box, s.facing, [str(t.text) for t in s.labels]) for s in layout.symbols
    )
    return symbols, sorted(segment for wire in layout.wires for segment in wire.segments())


def retyped(graph, seed):
    """Return the same wiring under other names, with its blocks and terms in another order."""
    rng, twin = random.Random(seed), fd.Graph()
    order = rng.sample(list(graph.blocks), len(graph.blocks))
    names = {"x": twin.input("x").name, **{name: f"part{k}" for k, name in enumerate(order)}}
    for name in order:
        inputs = [names[wire.source.block] for wire in graph.wires(name)]
        spec = graph.spec(name)
        twin.add(spec.type, *rng.sample(inputs, len(inputs)), name=names[name], **spec.params)
    twin.output("y", names[graph.outputs["y"]])
    return twin


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "structure", ["direct1", "direct2", "transposed1", "transposed2", "lattice", "cascade"]
)
def test_names_and_order_do_not_change_the_picture(structure, seed):
    graph = fd.realize(
        signal.butter(4 if structure == "cascade" else 2, 0.3, output="sos"), structure
    )
    assert picture(laid_out(retyped(graph, seed))) == picture(laid_out(graph))


def test_direct_form_two_has_feedback_left_of_an_upright_line():
    layout = laid_out(fd.realize((B, A), "direct2"))
    at = places(layout)
    assert at["w1"][0] == at["w2"][0] and at["w1"][1] < at["w2"][1]
    assert at["a1"][0] == at["a2"][0] < at["w1"][0] < at["b0"][0] == at["b1"][0] == at["b2"][0]
    assert at["x"][1] == at["b0"][1] == at["y"][1] < at["a1"][1] == at["b1"][1] < at["b2"][1]
    facing = {symbol.block: symbol.facing for symbol in of_kind(layout, "gain")}
    assert facing == {"a1": (-1, 0), "a2": (-1, 0), "b0": (1, 0), "b1": (1, 0), "b2": (1, 0)}


def test_a_biquad_of_two_input_adders_keeps_the_shape_and_its_own_order_of_sums():
    graph = fd.Graph()
    w = graph.feedback()
    w1 = w.delay(name="w1")
    w2 = w1.delay(name="w2")
    w.define(graph.input("x") - 0.25 * w2 + 0.5 * w1)
    graph.output("y", 0.2 * w + 0.4 * w1 + 0.3 * w2)
    layout = laid_out(graph)
    check_wiring(layout, elaborate(graph))
    line, gains = places(layout)["w1"][0], of_kind(layout, "gain")
    assert places(layout)["w2"][0] == line and crossings(layout) == 0
    left = {str(gain.labels[0].text) for gain in gains if gain.box.right < line}
    assert left == {"0.25", "0.5"} and len({gain.box.centre[1] for gain in gains}) == 3


@pytest.mark.parametrize("chained", [False, True])
def test_a_transversal_filter_has_a_level_line_over_its_gains(chained):
    graph = fd.realize([1, 2, 3, 4])
    if chained:
        graph = fd.Graph()
        taps = [graph.input("x")]
        for _ in range(3):
            taps.append(taps[-1].delay())
        graph.output("y", sum(k * tap for k, tap in enumerate(taps, 1)))
    layout = laid_out(graph)
    levels = [{s.box.centre[1] for s in of_kind(layout, kind)} for kind in ("delay", "gain", "add")]
    (line,), (gains,), (adders,) = levels
    assert line < gains < adders
    assert {gain.facing for gain in of_kind(layout, "gain")} == {(0, 1)}


def test_a_cascade_is_a_row_and_a_parallel_form_a_stack():
    sos = signal.butter(6, 0.3, output="sos")
    row, stack = (places(laid_out(fd.realize(sos, s))) for s in ("cascade", "parallel"))
    (x1, y1), (x2, y2), (x3, y3) = (row[f"s{k}_w1"] for k in (1, 2, 3))
    assert x1 < x2 < x3 and y1 == y2 == y3
    (x1, y1), (x2, y2), (x3, y3) = (stack[f"s{k}_w"] for k in (1, 2, 3))
    assert x1 == x2 == x3 and y1 < y2 < y3


def test_feedback_runs_back_beneath_the_forward_path():
    layout = laid_out(fd.load("comb"))
    (gain,), (delay,), (adder,) = (of_kind(layout, kind) for kind in ("gain", "delay", "add"))
    assert adder.box.right < gain.box.left < delay.box.left
    assert gain.box.top > adder.box.bottom and gain.facing == delay.facing == (-1, 0)


def test_polyphase_branches_are_stacked_in_columns():
    graph = fd.Graph(fs=9000)
    graph.output("y", graph.add("decimator", graph.input(), factor=3, taps=list(range(1, 10))))
    layout = laid_out(graph, expand=True)
    columns, rows = zip(*(s.box.centre for s in of_kind(layout, "downsample")), strict=True)
    assert len(set(columns)) == 1 and len(set(rows)) == 3 and crossings(layout) == 0
    assert {"↓ 3", "9 kHz", "3 kHz"} <= set(words(layout))


@pytest.mark.parametrize("decimation", ["time", "frequency"])
def test_the_fft_is_in_bit_reversed_order_at_one_end(decimation):
    layout = laid_out(fd.load("fft_butterflies", decimation=decimation), inside="fft")
    downward = [str(label.text) for label in sorted(layout.labels(), key=lambda label: label.y)]
    ends = [[int(w[2]) for w in downward if w[:2] == f"{c}(" and w[2].isdigit()] for c in "xX"]
    orders = [[0, 4, 2, 6, 1, 5, 3, 7], list(range(8))]
    assert ends == (orders if decimation == "time" else orders[::-1])
    twiddles = sorted(word for word in downward if word.startswith("W8"))
    assert twiddles == ["W80"] * 7 + ["W81", "W82", "W82", "W82", "W83"]


@pytest.mark.parametrize("leakage", [0, 0.01])
def test_each_adaptive_weight_lies_under_its_tap(leakage):
    graph = fd.Graph()
    x, d = graph.input("x"), graph.input("d")
    graph.output(
        "y", graph.add("lms", x, d, taps=3, mu=0.1, form="taps", leakage=leakage, name="f")
    )
    layout = laid_out(graph, expand=True)
    check_wiring(layout, elaborate(graph))
    at = places(layout)
    for k in range(3):
        (x0, y0), (x1, y1), (x2, y2) = (at[f"f/{part}{k}"] for part in ("change", "update", "W"))
        assert x0 == x1 == x2 and at["f/X1"][1] < y0 < y1 < y2 < at[f"f/y_tap{k}"][1]


@pytest.mark.parametrize("structure", ["transversal", "linear_phase", "transposed2"])
def test_a_long_filter_is_elided(structure):
    graph = fd.realize(signal.firwin(1001, 0.2137), structure)
    layout = laid_out(graph, coefficients="symbols")
    assert len(layout.symbols) < 40 and of_kind(layout, "dots")
    assert {s.block for s in layout.symbols} | set(layout.hidden) >= set(graph.blocks)
    assert {"b0", "b1", "b500" if structure == "linear_phase" else "b1000"} <= set(words(layout))


@pytest.mark.parametrize("structure", ["cascade", "parallel", "direct1", "direct2", "lattice"])
def test_many_sections_are_elided_unless_that_is_turned_off(structure):
    graph = fd.realize(signal.butter(14, 0.4, output="sos"), structure)
    short, whole = laid_out(graph), laid_out(graph, elide=0)
    assert len(of_kind(short, "delay")) <= 8 and short.hidden
    assert not whole.hidden and not of_kind(whole, "dots")
    check_wiring(whole, elaborate(graph))


def test_a_tap_that_something_else_uses_is_not_elided():
    graph = fd.realize(np.arange(1, 21))
    graph.output("middle", "x10")
    check_wiring(laid_out(graph), elaborate(graph))


def test_a_long_chain_is_wrapped():
    graph = fd.Graph()
    x = graph.input()
    for k in range(24):
        x = graph.add(["tanh", "clip", "abs"][k % 3], x)
    graph.output("y", x)
    assert laid_out(graph, wrap=0).width > 1400
    assert laid_out(graph, wrap=700).width < 800


def test_wires_enter_the_ports_that_they_are_given_to():
    graph = fd.Graph()
    p, q, r = (graph.input(name) for name in "pqr")
    graph.output("y", graph.add("select", graph.add("divide", r, p), q, p))
    found = set()
    for source, target, _, _, (_, y) in trace(laid_out(graph)):
        ports = [str(t.text) for t in target.labels if t.y == y and t.text.muted]
        found.add((source.block, *ports))
    assert found >= {("r", "a"), ("p", "b"), ("divide1", "if"), ("q", "then"), ("p", "else")}


@pytest.mark.parametrize("expand", [False, True])
def test_a_wire_runs_through_a_group_that_only_hands_it_on(expand):
    inner, graph = fd.Graph("wire"), fd.Graph()
    inner.output("y", inner.input())
    graph.output("y", 2 * graph.add(inner, graph.input(), name="same"))
    layout = laid_out(graph, expand=expand)
    check_wiring(layout, elaborate(graph))
    (x0, y0), (x1, y1), (x2, y2) = (places(layout)[name] for name in ("x", "same", "gain1"))
    assert x0 < x1 < x2 and y0 == y2 and abs(y1 - y0) < 10
    assert not any(wire.junctions for wire in layout.wires)


@pytest.mark.parametrize("coefficients", [(B, A), [1, 0.5, 0.2, 0.1]])
def test_a_lattice_that_subtracts_and_is_tapped_elsewhere(coefficients):
    plain, graph = fd.realize(coefficients, "lattice"), fd.Graph()
    graph.input("x")
    for name, spec in plain.blocks.items():
        sign = "-" if spec.type == "add" else ""
        inputs = [sign + wire.source.block for wire in plain.wires(name)]
        graph.add(spec.type, *inputs, name=name, format="Q15", **spec.params)
    graph.output("y", plain.outputs["y"])
    graph.output("state", "z1")
    check_wiring(laid_out(graph), elaborate(graph))
