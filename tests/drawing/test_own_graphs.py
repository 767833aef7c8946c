"""The rules that make a user's own graph read like a figure in a lecture."""

import numpy as np
import pytest
from diagram_checks import check_wiring, crossings, faults

import flowdsp as fd
from flowdsp.model.elaborate import elaborate
from flowdsp.render.diagram.layout import text
from flowdsp.render.diagram.layout.mathematics import displayed


def laid_out(graph, **options):
    netlist = elaborate(fd.equations(graph, fs=8000) if isinstance(graph, str) else graph)
    layout = fd.draw(netlist, **options).layout
    assert faults(layout) == []
    if not layout.hidden:
        check_wiring(layout, netlist)
    return layout


def centres(layout, kind):
    return [symbol.box.centre for symbol in layout.symbols if symbol.kind == kind]


def words(layout):
    return [str(label.text) for label in layout.labels()]


def one_block(kind, **settings):
    graph = fd.Graph(fs=8000)
    x = graph.add("hold", graph.input()) if kind == "analog_filter" else graph.input()
    graph.output("y", graph.add(kind, x, **settings))
    return graph


@pytest.mark.parametrize("signal", ["x", "x[n-40]"])
def test_a_side_chain_runs_below_a_straight_main_path(signal):
    layout = laid_out(f"level = one_pole(abs(x)); g = exp(-level); y = g * {signal}")
    (level,) = {y for kind in ("input", "multiply", "output") for _, y in centres(layout, kind)}
    assert all(y > level for kind in ("abs", "one_pole", "exp") for _, y in centres(layout, kind))


def test_constants_stand_beside_their_ports():
    layout = laid_out("big = x > 1; y = 0.25 if big else 0.5")
    constants = {symbol.block for symbol in layout.symbols if symbol.kind == "constant"}
    wires = [list(wire.segments()) for wire in layout.wires if wire.source in constants]
    assert len(wires) >= 2
    for ((start, end),) in wires:
        assert start[1] == end[1] and 0 < end[0] - start[0] < 35


def test_the_branches_of_a_loop_filter_run_the_same_way():
    layout = laid_out(
        "e = angle(x * w); s = accumulator(0.01 * e); p = accumulator(0.1 * e + s);"
        "w = exp(-1j * p[n-1]); y = e; f = 100 * s"
    )
    facing = {str(s.labels[0].text): s.facing for s in layout.symbols if s.kind == "gain"}
    assert facing["0.1"] == facing["0.01"] and facing["−j"] == (-1, 0)


def test_mid_and_side_are_two_like_crosses():
    layout = laid_out(fd.load("stereo_widener"))
    columns, rows = map(set, zip(*centres(layout, "add"), strict=True))
    assert (len(columns), len(rows), crossings(layout)) == (2, 2, 2)


def test_open_allpasses_stay_in_one_row():
    allpass = fd.equations("v = x + 0.5 * d; d = v[n-100]; y = d - x")
    graph = fd.Graph()
    graph.output("y", graph.add(allpass, graph.add(allpass, graph.input())))
    layout = laid_out(graph, expand=True)
    assert len({y for kind in ("input", "delay", "output") for _, y in centres(layout, kind)}) == 1


def test_like_branches_have_one_size_and_those_left_out_are_counted():
    graph = fd.Graph()
    x = graph.input()
    combs = [graph.add("comb", x, length=3**k) for k in range(12)]
    graph.output("y", graph.add("add", *combs))
    layout = laid_out(graph)
    assert len({s.box.width for s in layout.symbols if s.kind == "comb"}) == 1
    assert "9 more" in words(layout)


@pytest.mark.parametrize(
    ("kind", "settings", "above", "below"),
    [
        ("analog_filter", {"den": [1, 2, 1]}, "1", "s2 + 2s + 1"),
        ("analog_filter", {"num": [-3, 0], "den": [0.5, 0, -1]}, "−3s", "0.5s2 − 1"),
        ("filter", {"b": [1, 0, -1], "a": [1, -0.9]}, "1 − z−2", "1 − 0.9z−1"),
        ("accumulator", {}, "1", "1 − z−1"),
    ],
)
def test_a_small_filter_is_a_fraction(kind, settings, above, below):
    layout = laid_out(one_block(kind, **settings))
    top, bottom = next(symbol.labels for symbol in layout.symbols if symbol.kind == kind)
    assert (str(top.text), str(bottom.text)) == (above, below)
    assert top.text.bar >= bottom.text.width and top.y < bottom.y


def test_a_long_filter_and_a_users_own_accumulator_keep_their_words():
    assert "filter" in words(laid_out(one_block("filter", b=np.hanning(12))))
    own = fd.equations("y = x + 0.5 * y[n-1]")
    own.name = "accumulator"
    assert "1 − z−1" not in words(laid_out(one_block(own)))


def test_a_quotient_is_a_fraction_and_multiples_of_pi_keep_their_symbol():
    assert list(map(str, displayed("(x + 1) / (2 * pi)"))) == ["x + 1", "2π"]
    numbers = [2 * np.pi, -np.pi / 4, 2j * np.pi, 3.1416]
    assert [str(text.number(each, 4)) for each in numbers] == ["2π", "−π/4", "j2π", "3.142"]


@pytest.mark.parametrize(("name", "shown"), [("cj", []), ("mirror", ["mirror"]), ("nco", ["NCO"])])
def test_scratch_names_are_not_captions(name, shown):
    assert words(laid_out(one_block("exp", name=name))) == ["x(n)", "exp", *shown, "y(n)"]


def test_a_frame_of_one_element_looks_like_a_sample():
    layout = laid_out(fd.load("compressor"))
    assert "[1]" not in words(layout) and {wire.style for wire in layout.wires} == {"sample"}
