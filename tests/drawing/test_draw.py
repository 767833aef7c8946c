"""`draw` and `flowdsp draw`: files, options, words and errors."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from diagram_checks import faults
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from PIL import Image

import flowdsp as fd
from flowdsp.files import library
from flowdsp.render.diagram.layout import text
from flowdsp.render.drawing import svg_text

ROOT = Path(__file__).resolve().parents[2]
SVG = "{http://www.w3.org/2000/svg}"
AWKWARD = '<b>$x$& "\\frac'


def groups(svg):
    return list(ElementTree.fromstring(svg).iter(f"{SVG}g"))


def ids(svg):
    return {group.get("id") for group in groups(svg)}


def texts(svg):
    return ["".join(found.itertext()) for found in ElementTree.fromstring(svg).iter(f"{SVG}text")]


@pytest.fixture
def nest():
    inner = fd.Graph("stage")
    inner.output("y", inner.add("filter", inner.input(), b=[1, 0.5], a=[1, -0.25], name="core"))
    graph = fd.Graph("nest", fs=8000)
    first = graph.add(inner, graph.input(), name="first")
    graph.output("y", graph.add("comb", first, name="second"))
    return graph


@pytest.fixture
def labelled():
    graph = fd.Graph("<i>&")
    x = graph.add("gain", graph.input(), value=2, label=AWKWARD, name='a"<b>&')
    graph.output("y", graph.add("tanh", x, label="two\nlines\x00"))
    return graph


def test_each_block_and_each_signal_is_a_group(nest):
    svg = svg_text(nest, expand=True)
    blocks = {f"block-{name}" for name in fd.flatten(nest).blocks}
    assert ids(svg) == blocks | {None, "input-x", "output-y"} | {
        f"block-{name}" for name in ("first", "first/core", "second")
    }
    signals = [group.get("data-signal") for group in groups(svg) if group.get("data-signal")]
    assert len(signals) == len(set(signals)) == len(blocks) + 1
    assert set(signals) <= set(fd.simulate(nest, np.ones(4), probe=signals))
    assert nest._repr_svg_() == fd.draw(nest)._repr_svg_() == svg_text(nest)


def test_nested_graphs_open_by_depth_by_name_or_alone(nest):
    def blocks(**options):
        return {symbol.block for symbol in fd.draw(nest, **options).layout.symbols}

    assert blocks() == {"x", "first", "second", "y"}
    assert [wire.signal for wire in fd.draw(nest).layout.wires] == ["x", "first", "second"]
    assert blocks(expand="first") == blocks() | {"first/core"}
    assert blocks(expand=1) > blocks(expand="first")
    assert blocks(expand=["first/core", "second"]) == blocks(expand=2) == blocks(expand=True)
    assert blocks(inside="first") == {"first/x", "first/core", "first/y"}


def test_coefficients_as_values_or_symbols():
    graph = fd.realize(([1 / 3, 2e-7], [1, -0.98765]), "direct2")
    assert {"0.3333", "2×10−7", "0.9877", "z−1", "x(n)"} <= set(texts(svg_text(graph)))
    assert {"0.33", "0.99"} <= set(texts(svg_text(graph, digits=2)))
    assert {"b0", "b1", "−a1"} <= set(texts(svg_text(graph, coefficients="symbols")))
    graph = fd.Graph(params={"mu": 0.1})
    graph.output("y", graph.add("gain", graph.input(), value="1 - 2 * mu"))
    assert "1 − 2μ" in texts(svg_text(graph, coefficients="symbols"))


@pytest.mark.parametrize(
    ("value", "written"),
    [
        (-0.5, "−0.5"),
        (-0.0, "0"),
        (32768, "32768"),
        (12345.6, "12346"),
        (1e-9, "10−9"),
        (1j, "j"),
        (0.5 - 0.25j, "0.5 − j0.25"),
        (float("inf"), "∞"),
        ([1, 2], "[1, 2]"),
        (np.ones((4, 5)), "4 × 5 values"),
        ([[1], [2, 3]], "2 values"),
    ],
)
def test_values_are_written_briefly(value, written):
    assert str(text.quantity(value, 4)) == written


def test_wires_show_their_kind_and_their_rates():
    graph = fd.Graph(fs=8000)
    tone = graph.add("sine", frequency=440, analog=True, name="tone")
    samples = graph.add("sample_hold", tone, name="samples")
    graph.output("y", graph.add("frame", samples, size=16, name="frames"))
    svg = svg_text(graph)
    wires = {g.get("data-signal"): g for g in groups(svg) if g.get("data-signal")}
    assert [wire.get("class") for wire in wires.values()] == [
        "wire analog",
        "wire sample",
        "wire frame",
    ]
    assert (
        len({(wire[0].get("stroke"), wire[0].get("stroke-width")) for wire in wires.values()}) == 3
    )
    assert {"440 Hz", "8 kHz", "500 Hz, [16]"} <= set(texts(svg))


def test_a_nested_block_shows_parameters_at_its_own_rate():
    graph = fd.Graph(fs=8000)
    slow = graph.add("downsample", graph.input(), factor=4)
    graph.output("y", graph.add("fir", slow, band="lowpass", cutoff="fs / 4", taps=11))
    assert "cutoff 500 Hz" in " ".join(texts(svg_text(graph)))


def test_defaults_are_drawn_only_when_asked_for():
    graph = fd.Graph()
    clean = graph.input("clean", default=graph.add("sine", frequency=0.1, name="tone"))
    graph.output("y", 2 * graph.input("x", default=clean + graph.add("noise", name="hiss")))
    assert ids(svg_text(graph)) == {None, "input-x", "block-gain1", "output-y"}
    assert {"block-tone", "block-hiss"} <= ids(svg_text(graph, defaults=True))


def test_a_loop_without_delay_is_drawn_in_red_with_a_warning():
    graph = fd.Graph()
    graph.add("add", graph.input(), "back", name="sum")
    graph.add("gain", "sum", value=0.5, name="back")
    graph.output("y", graph.add("delay", "sum", name="late"))
    with pytest.warns(fd.FlowWarning, match="this loop has no delay"):
        layout = fd.draw(graph).layout
    assert {symbol.block for symbol in layout.symbols if symbol.faulty} == {"sum", "back"}
    assert {s.target for wire in layout.wires for s in wire.strokes if s.faulty} == {"sum", "back"}


def test_labels_stay_as_typed(labelled, tmp_path, monkeypatch):
    drawing = fd.draw(labelled)
    assert {AWKWARD, "two", "lines "} <= set(texts(drawing.svg()))
    assert 'block-a"<b>&' in ids(drawing.svg()) and faults(drawing.layout) == []
    painted, draw_text = [], RendererAgg.draw_text

    def spy(self, pen, x, y, words, font, angle, ismath=False, mtext=None):
        painted.append((words, ismath))
        draw_text(self, pen, x, y, words, font, angle, ismath, mtext)

    monkeypatch.setattr(RendererAgg, "draw_text", spy)
    drawing.save(tmp_path / "a.png")
    assert (AWKWARD, False) in painted
    box = next(label.box for label in drawing.layout.labels() if str(label.text) == AWKWARD)
    ink = np.asarray(Image.open(tmp_path / "a.png").convert("L").crop([2 * v for v in box])) < 128
    assert np.ptp(np.flatnonzero(ink.any(axis=0))) == pytest.approx(ink.shape[1], abs=6)


def test_dot_is_read_by_graphviz(nest, labelled):
    pygraphviz = pytest.importorskip("pygraphviz")
    read = pygraphviz.AGraph(string=fd.draw(nest, expand=True).dot())
    assert sorted(e for e in read.edges() if e[1] != ".y") == sorted(
        fd.flatten(nest).to_networkx().edges()
    )
    assert {cluster.name for cluster in read.subgraphs()} == {"cluster_first", "cluster_second"}
    closed = pygraphviz.AGraph(string=fd.draw(nest).dot())
    assert sorted(closed.edges()) == [("first", "second"), ("second", ".y"), ("x", "first")]
    assert AWKWARD in texts(
        pygraphviz.AGraph(string=fd.draw(labelled).dot()).draw(format="svg", prog="dot")
    )


@pytest.mark.parametrize(("theme", "paper"), [("light", 255), ("dark", 22)])
def test_themes(theme, paper, tmp_path):
    drawing = fd.draw(fd.load("biquad"), tmp_path / "a.png", theme=theme)
    image = Image.open(tmp_path / "a.png").convert("L")
    assert image.size == (2 * drawing.layout.width, 2 * drawing.layout.height)
    assert image.getpixel((0, 0)) == paper
    assert abs(image.getpixel([2 * v for v in drawing.layout.wires[0].anchor]) - paper) > 150


def test_painting_into_an_axes_leaves_its_neighbour_alone():
    figure = Figure((6, 2), dpi=60)
    left, right = figure.subplots(1, 2)
    right.set_axis_off()
    layout = fd.draw(fd.load("biquad"), ax=left).layout
    assert (left.get_xlim(), left.get_ylim()) == ((0, layout.width), (layout.height, 0))
    renderer = RendererAgg(360, 120, 60)
    figure.draw(renderer)
    dark = np.asarray(renderer.buffer_rgba())[..., 0] < 200
    assert dark[:, :180].sum() > 300 and not dark[:, 180:].any()


def test_the_same_graph_gives_the_same_files_in_another_process(tmp_path):
    names = [f"a.{suffix}" for suffix in ("svg", "png", "pdf", "dot")]
    script = (
        "import sys, flowdsp as fd; d = fd.draw(fd.load('frequency_tracker'));"
        f"[d.save(name) for name in {names}]; assert 'matplotlib.pyplot' not in sys.modules"
    )
    environment = {**os.environ, "PYTHONHASHSEED": "7", "PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    drawing = fd.draw(fd.load("frequency_tracker"))
    for name in names:
        drawing.save(tmp_path / f"b{name}")
        assert (tmp_path / f"b{name}").read_bytes() == (tmp_path / name).read_bytes()
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_bare_graphs_can_be_drawn():
    graph = fd.Graph()
    assert ids(svg_text(graph)) == set()
    graph.output("y", graph.input())
    graph.input("unused")
    assert faults(fd.draw(graph).layout) == []
    outer = fd.Graph()
    outer.output("y", outer.add(graph, outer.input("p"), outer.input("q")))
    outer.add(fd.Graph("nothing"))
    assert faults(fd.draw(outer).layout) == faults(fd.draw(outer, expand=True).layout) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": "a.jpg"}, "End the name with .svg, .png, .pdf, .tex, .tikz or .dot"),
        ({"path": "absent/a.svg"}, "there is no such folder"),
        ({"theme": "drak"}, "Did you mean 'dark'"),
        ({"digits": 0}, "'digits' must be a whole number from 1 to 17"),
        ({"coefficients": "names"}, "one of values, symbols"),
        ({"expand": -1}, "'expand' must be"),
        ({"expand": "frist"}, "Did you mean 'first'"),
        ({"inside": "x"}, "there is no nested graph 'x'"),
        ({"ax": [1, 2]}, "Give one matplotlib Axes"),
    ],
)
def test_bad_options(nest, options, message):
    with pytest.raises(fd.FlowError, match=message):
        fd.draw(nest, **options)


def test_bad_graphs():
    with pytest.raises(fd.FlowError, match="expected a Graph"):
        fd.draw("echo")
    graph = fd.Graph()
    graph.output("y", graph.add("abs", graph.add("abs", graph.input(), at=[1, 0]), at=[1, 0]))
    with pytest.raises(fd.FlowError, match=r"pinned at \[1, 0\], as 'abs1' is"):
        svg_text(graph)
    with pytest.raises(fd.FlowError, match="the limit is 4000"):
        svg_text(fd.realize(np.arange(1, 1500)), elide=0)


def test_the_command(cli, tmp_path):
    cli("draw", "moving_average", "--set", "taps=4", "--expand", "--theme", "dark", "-o", "a.svg")
    assert texts((tmp_path / "a.svg").read_text("utf-8")).count("0.25") == 4
    assert cli("draw", "echo", "-o", "-").stdout == svg_text(fd.load("echo"))
    assert "End the name with" in cli("draw", "echo", "-o", "a.txt", status=1).stderr
    cli("draw", "echo", status=2)


def test_the_gallery_shows_every_library_graph(tmp_path):
    spec = importlib.util.spec_from_file_location("build_gallery", ROOT / "docs/build_gallery.py")
    gallery = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(gallery)
    page = (ROOT / "docs/gallery.md").read_text("utf-8")
    missing = [name for name in library.paths() if f"\n### {name}\n" not in page]
    assert not missing, "run: python docs/build_gallery.py"
    entries = list(gallery.structures())
    gallery.build(tmp_path, entries)
    assert len(list((tmp_path / "gallery").iterdir())) == len(entries)
    assert all(gallery.markdown(entry) in page for entry in entries)


@pytest.mark.parametrize("kind", ["noise", "impulse"])
def test_the_rate_of_a_source_is_worked_out_once(kind, tmp_path):
    graph = fd.Graph(fs=8000)
    graph.output("y", graph.add(kind, rate="fs / 8"))
    fd.draw(graph, tmp_path / "g.svg")
    text = (tmp_path / "g.svg").read_text("utf-8")
    assert "1 kHz" in text and "125 Hz" not in text


def test_a_graph_that_needs_a_sample_rate_is_not_drawn_without_a_word():
    late = fd.equations("y = x + x[n - round(0.4 * fs)]")
    with pytest.warns(fd.FlowWarning, match="drawn for fs = 1 Hz. Give one with --fs"):
        fd.draw(late)
    assert "144" in fd.draw(late, fs=360).svg()
    with pytest.raises(fd.FlowError, match="no sample rate. Give one with --fs"):
        fd.draw(fd.equations("y = iir(x, band='lowpass', order=2, cutoff=500)"))
