"""Every layout is valid, and its wires are the graph's own."""

import numpy as np
import pytest
from diagram_checks import check_wiring, crossings, faults, tangle, trace
from random_graphs import random_graph
from scipy import signal

import flowdsp as fd
from flowdsp.files import library
from flowdsp.model.elaborate import elaborate
from flowdsp.render.diagram.layout.geometry import Rect

SECTIONS = ["direct1", "direct2", "transposed1", "transposed2"]
ORDERS = range(1, 9)


def checked(graph, **options):
    netlist = elaborate(graph)
    layout = fd.draw(netlist, **options).layout
    assert faults(layout) == []
    if not layout.hidden:
        check_wiring(layout, netlist)
    return layout


def is_square(layout):
    return all(a[0] == b[0] or a[1] == b[1] for wire in layout.wires for a, b in wire.segments())


def lowpass(order):
    return signal.butter(order, 0.4, output="sos")


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("structure", [*SECTIONS, "cascade", "parallel", "transversal"])
def test_classic_structures_have_no_crossings(structure, order):
    coefficients = 0.7 ** np.arange(order + 1) if structure == "transversal" else lowpass(order)
    layout = checked(fd.realize(coefficients, structure))
    assert crossings(layout) == 0
    assert is_square(layout) and not layout.hidden


@pytest.mark.parametrize("section", SECTIONS)
@pytest.mark.parametrize("structure", ["cascade", "parallel"])
def test_sections_of_any_form_have_no_crossings(structure, section):
    assert crossings(checked(fd.realize(lowpass(5), structure, section=section))) == 0


@pytest.mark.parametrize("order", ORDERS)
def test_lattices_cross_once_a_stage_and_linear_phase_once_a_pair(order):
    assert crossings(checked(fd.realize(lowpass(order), "lattice"))) == order
    assert crossings(checked(fd.realize(0.7 ** np.arange(order + 1), "lattice"))) == order - 1
    folded = checked(fd.realize(np.hamming(order + 1), "linear_phase"))
    assert crossings(folded) == ((order + 1) // 2 if order > 1 else 0)


@pytest.mark.parametrize("structure", [*SECTIONS, "cascade", "parallel", "lattice"])
def test_zero_coefficients_leave_a_valid_drawing(structure):
    checked(fd.realize(([0, 1, 0, 0, 0, 0, 0, 0.5], [1, 0, 0.3, 0, 0.1]), structure))


@pytest.mark.parametrize("name", library.paths())
def test_library_graphs(name):
    checked(fd.load(name))


@pytest.mark.parametrize(
    "name", ["adpcm_encode", "analog_chain", "noise_canceller", "qmf_bank", "rt_oscillator"]
)
def test_library_graphs_with_every_group_open(name):
    layout = checked(fd.load(name), expand=True)
    assert any(symbol.shape == "frame" for symbol in layout.symbols)


@pytest.mark.parametrize("seed", range(24))
def test_random_graphs(seed):
    checked(tangle(seed, 5 + seed, 3 + seed % 9))
    graph = random_graph(seed, rates=True, frames=seed % 2, fixed=seed % 3 == 0, size=3 + seed % 4)
    checked(graph, expand=seed % 2 == 0)


def test_a_large_graph_without_regularity():
    assert is_square(checked(tangle(1, 300)))


@pytest.mark.parametrize("seed", range(8))
def test_random_graphs_with_pinned_blocks(seed):
    graph, rng = tangle(seed, 10), np.random.default_rng(seed)
    names = rng.permutation(list(graph.blocks))[: 1 + seed]
    cells = dict(zip(names, (divmod(int(k), 4) for k in rng.permutation(24)), strict=False))
    for name, cell in cells.items():
        graph.spec(name).at = cell
    centres = {}
    for symbol in checked(graph).symbols:
        centres.setdefault(symbol.block, symbol.box.centre)
    for a in cells:
        for b in cells:
            assert np.sign(centres[a][0] - centres[b][0]) == np.sign(cells[a][0] - cells[b][0])
            if cells[a][1] < cells[b][1]:
                assert centres[a][1] < centres[b][1]


@pytest.mark.parametrize("decimation", ["time", "frequency"])
@pytest.mark.parametrize(
    "settings",
    [{"size": 2}, {"size": 16}, {"size": 8, "inverse": True}, {"size": 8, "samples": 5}],
    ids=str,
)
def test_butterflies(decimation, settings):
    graph = fd.Graph()
    x = graph.input("x", shape=[settings.get("samples", settings["size"])])
    graph.output("y", graph.add("radix2_fft", x, decimation=decimation, **settings))
    adders = [s.box.centre for s in checked(graph, expand=True).symbols if s.kind == "add"]
    columns, rows = (set(axis) for axis in zip(*adders, strict=True))
    assert (2 ** len(columns), len(rows)) == (settings["size"], settings["size"])


def test_the_checks_notice_a_spoilt_drawing():
    netlist = elaborate(fd.realize(lowpass(2), "direct2"))

    def spoilt():
        layout = fd.draw(netlist).layout
        return layout, [symbol for symbol in layout.symbols if symbol.kind == "gain"]

    layout, gains = spoilt()
    gains[0].box = gains[1].box
    assert any("overlaps" in fault for fault in faults(layout))
    layout, gains = spoilt()
    x, y = layout.wires[0].anchor
    gains[0].box = Rect(x, y, x, y).grown(8, 8)
    assert any("runs through" in fault for fault in faults(layout))
    layout, gains = spoilt()
    layout.wires[1].strokes.append(layout.wires[0].strokes[0])
    assert any("two signals" in fault for fault in faults(layout))
    layout, gains = spoilt()
    layout.width -= 50
    assert faults(layout) == ["something is off the page"]
    layout, gains = spoilt()
    gains[0].block, gains[1].block = gains[1].block, gains[0].block
    assert len(trace(layout)) == 16
    with pytest.raises(AssertionError):
        check_wiring(layout, netlist)


def test_the_name_on_a_wire_keeps_clear_of_a_long_coefficient():
    checked(fd.equations("push = x / 128; leak = 255/256 * y[n-1]; y = push + leak"))
