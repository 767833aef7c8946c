"""`draw(timing=True)`: the bands lie on the blocks and wires that a textbook would mark."""

import itertools
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.image import imread

import flowdsp as fd
from flowdsp.cli.main import main

BIQUAD = ([0.1, 0.2, 0.3], [1, -0.5, 0.25])


def timed(graph, **options):
    layout = fd.draw(graph, timing=True, **options).layout
    return {each.role: each for each in layout.highlights}, [str(c.text) for c in layout.caption]


def kinds(highlight):
    return sorted(symbol.kind for symbol in highlight.symbols)


def assert_unbroken(highlight):
    """Each line but the caption's swatch starts at a symbol, or where the line before it ends."""

    def touches(point):
        boxes = [symbol.box.grown(2, 2) for symbol in highlight.symbols]
        return any(b.left <= point[0] <= b.right and b.top <= point[1] <= b.bottom for b in boxes)

    lines = highlight.lines[:-1]
    assert len(lines) >= len(highlight.symbols) - 1
    for before, after in itertools.pairwise(lines):
        is_joined = np.allclose(before[-1], after[0], atol=2)
        assert is_joined or (touches(before[-1]) and touches(after[0]))


def test_a_transversal_filter_passes_one_gain_and_every_adder():
    bands, caption = timed(fd.realize(np.arange(2.0, 7), "transversal"))
    assert kinds(bands["path"]) == ["add"] * 4 + ["gain", "input"]
    assert_unbroken(bands["path"])
    assert "loop" not in bands
    assert caption[:-1] == ["Critical path: 6"]


def test_the_path_goes_on_through_dots():
    bands, caption = timed(fd.realize(np.arange(2.0, 32), "transversal"))
    assert kinds(bands["path"]) == ["add"] * 4 + ["dots", "gain", "input"]
    assert caption[0] == "Critical path: 31"


def test_the_costs_choose_the_loop_and_its_delays_are_marked():
    graph = fd.equations("y = x + 0.5 * (0.4 * y[n-1]) + cos(y[n-2])")
    bands, caption = timed(graph, costs={"function": 20}, expand=True)
    assert caption[1] == "Iteration bound: 10.5"
    assert {"cos", "delay"} <= set(kinds(bands["loop"])) <= {"cos", "delay", "add"}
    bands, caption = timed(graph, costs={"multiply": 20}, expand=True)
    assert caption[1] == "Iteration bound: 42"
    assert [kind for kind in kinds(bands["loop"]) if kind != "add"] == ["delay", "gain", "gain"]
    assert_unbroken(bands["loop"])


def test_a_nested_graph_closed_open_and_alone():
    g = fd.Graph()
    inner = g.add(fd.realize(BIQUAD, "direct2"), g.input("x"), name="inner")
    g.output("y", g.add("gain", inner, value=3, name="last"))
    bands, _ = timed(g)
    assert [symbol.block for symbol in bands["path"].symbols] == ["inner", "last"]
    assert [symbol.block for symbol in bands["loop"].symbols] == ["inner"]
    bands, _ = timed(g, expand=True)
    assert kinds(bands["path"]).count("gain") == 3
    assert_unbroken(bands["path"])
    assert "not all of it is drawn" in timed(g, inside="inner")[1][0]


def test_the_caption_says_when_circles_are_not_additions():
    assert "term by term" in timed(fd.realize(BIQUAD, "direct1"))[1][-1]


def test_the_command(tmp_path):
    def draw(name, *options):
        arguments = ["draw", "y = x + 0.5*y[n-1]", "-o", str(tmp_path / name), *options]
        return CliRunner().invoke(main, arguments)

    for name in ("a.svg", "a.png", "a.pdf"):
        assert draw(name, "--cost", "multiply=5").exit_code == 0
    picture = ET.parse(tmp_path / "a.svg").getroot()
    assert {"Critical path: 6", "Iteration bound: 6"} <= set(picture.itertext())
    assert {"highlight path", "highlight loop"} <= {each.get("class") for each in picture}
    colours = {
        tuple(c) for c in np.rint(imread(tmp_path / "a.png")[::3, ::3, :3] * 255).reshape(-1, 3)
    }
    assert {(0xFF, 0xC5, 0x3D), (0xA8, 0xD8, 0xFF)} <= colours
    assert draw("a.dot", "--timing").exit_code != 0
    assert not (tmp_path / "a.dot").exists()
    with pytest.raises(fd.FlowError, match="no operation 'mul'"):
        fd.draw(fd.equations("y = x"), costs={"mul": 1})
