"""Reading and writing graph files, and what is said of their mistakes."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml

import flowdsp as fd
from flowdsp.files import library
from flowdsp.files.graph_reader import KEYS, SHOW_KINDS, loads
from flowdsp.files.graph_writer import dumps
from flowdsp.model.elaborate import elaborate

FROZEN = Path(__file__).parent / "version1" / "every_key.yaml"
ECHO = """\
description: Écho
fs: 8000
params: {decay: 0.5}
inputs: [x]
outputs: {y: sum}
blocks:
  sum: {type: add, in: [x, back]}
  line: {type: delay, length: 2, in: sum}
  back:
    type: gain
    value: decay
    in: line
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(content, name="g.yaml"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return write


def check_frozen(graph):
    result = fd.simulate(graph)
    assert {name: samples.tolist() for name, samples in result.items()} == {
        "y": [8, 0, -4, 0, 2, 0],
        "shaped": [8, -4, 0, 0, 0, 0],
        "nested": [7, 0, 0, 0, 0, 0],
        "fixed": [2.25, 0, 0, 0, 0, 0],
        "pair": [[1, 2]] * 3,
        "sampled": [3] * 6,
    }
    assert (result.fs["y"], result.fs["pair"]) == (8000, 4000)


def test_a_version_1_file_keeps_its_meaning(tmp_path):
    assert set(yaml.safe_load(FROZEN.read_text("utf-8"))) == set(KEYS)
    check_frozen(fd.load(FROZEN))
    fd.save(fd.load(FROZEN), tmp_path / "saved.yaml")
    check_frozen(fd.load(tmp_path / "saved.yaml"))


def test_load_save_load_save_gives_the_same_bytes(tmp_path):
    for path in [FROZEN, *library.paths().values()]:
        fd.save(fd.load(path), tmp_path / "first.yaml")
        fd.save(fd.load(tmp_path / "first.yaml"), tmp_path / "second.yaml")
        assert (tmp_path / "first.yaml").read_bytes() == (tmp_path / "second.yaml").read_bytes()


def test_awkward_names_and_numbers_survive_saving():
    g = fd.Graph("a: b # c", description='two\n"lines" \\ud83d\\ude00 \x07', params={"no": 1e-300})
    signal = g.input("1e3")
    for name, value in (("null", 0.1 + 0.2), ("<<", -0.0), ("[x], y", 1 - 2j), ("é ü", 1e22)):
        signal = g.add("gain", signal, value=value, name=name, label=f"*{name}")
    g.output("true", signal)
    again = loads(dumps(g))
    assert dumps(again) == dumps(g)
    assert (again.name, again.description, list(again)) == (g.name, g.description, list(g))
    assert again.spec("null").params["value"] == 0.1 + 0.2


@pytest.mark.parametrize(
    "content",
    [
        ECHO.encode("utf-8-sig"),
        ECHO.encode("utf-16"),
        ECHO.encode("cp1252"),
        ECHO.replace("\n", "\r\n"),
        ECHO.replace("\n", "  \n\n"),
        ECHO.replace("  ", "\t"),
        ECHO.replace(" ", "\u00a0"),
        f"```yaml\n{ECHO}```\n",
        f'---\nFlowDSP: "1"\n{ECHO}...\n',
        ECHO.replace("blocks", "Blocks").replace("type: gain", "Type: GAIN "),
        ECHO.replace("length", "Length").replace("8000", "8e3"),
        json.dumps(yaml.safe_load(ECHO), indent="\t"),
    ],
)
def test_a_graph_file_reads_alike_however_it_is_saved(write, content):
    assert dumps(fd.load(write(content))) == dumps(loads(ECHO, "g"))


def test_text_in_other_encodings(write):
    assert fd.load(write(json.dumps({"description": "🔬"}))).description == "🔬"
    assert fd.load(write("description: é".encode() + b" \xb5")).description == "é µ"
    for word, code_page in (("Фильтр", "cp1251"), ("フィルタ", "cp932")):
        with pytest.warns(fd.FlowWarning, match="g.yaml:1: this text is not UTF-8"):
            fd.load(write(f"description: {word}".encode(code_page)))
    micro = loads(ECHO.replace("decay", "\u00b5"))
    assert fd.simulate(micro, [1.0, 0, 0])["y"].tolist() == [1, 0, 0.5]


@pytest.mark.parametrize(
    ("old", "new", "block", "line", "problem", "fix"),
    [
        ("length: 2", "length: 0", "sum", 7, "sum -> line -> back -> sum", "length of 1 or more"),
        ("type: gain", "type: gian", "back", 9, "unknown block type 'gian'", "'gain'"),
        ("length:", "lenght:", "line", 8, "no parameter 'lenght'", "'length'"),
        ("in: line", "in: lime", "back", 9, "unknown signal 'lime'", "'line'"),
        ("value: decay", "value: decoy", "back", 9, "unknown name 'decoy'", "'decay'"),
        (", in: sum", "", "line", 8, "input 'x' is not connected", "Name a signal"),
        ("    value: decay\n", "", "back", 9, "'value' is missing", "Give it"),
        ("  line:", "  sum:", None, 8, "'sum' is used twice, first on line 7", "Rename"),
        ("  line:", "  x:", "x", 8, "already used, at g.yaml:4", "Rename"),
        ("delay, length: 2", "g.yaml", "line", 8, "includes itself: g.yaml -> g.yaml", "Remove"),
        ("delay, length: 2", "gone.yaml", "line", 8, "cannot read 'gone.yaml'", "path"),
        ("length: 2", "length: 2.5", "line", 8, "whole number", "round"),
        ("length: 2", "length: max(1, 2)", "line", 8, "comma cuts a value", "quotes"),
        ("{y: sum}", "{y: sun}", None, 5, "unknown signal 'sun'", "'sum'"),
        ("outputs", "output", None, 5, "unknown key 'output'", "'outputs'"),
        ("0.5", "[1 -0.9]", None, 3, "have no commas", "Write a list"),
        ("0.5", "[1 2 1]", None, 3, "have no commas", "Write a list"),
        ("0.5", "0,5", None, 3, "comma cuts a value", "point"),
        ("[x, back]", "[x, back", None, 7, "not valid YAML", "brackets"),
        ("fs: 8000", "flowdsp: 2", None, 2, "format version 2", "Upgrade"),
        ("fs: 8000", "show: {y: txt}", None, 2, "'txt'", "'text'"),
        ("fs: 8000", "measures: {a: rms(y}", None, 2, "cannot read the expression", "brackets"),
        ("8000", "!!python/object/apply:os.getcwd []", None, 2, "tag", "Remove"),
        ("value: decay", "value: open('g.yaml')", "back", 9, "unknown function", "'pow'|Choose"),
        ("value: decay", "value: decay.hex", "back", 9, "only numbers", "Check"),
    ],
)
def test_a_mistake_names_its_block_line_and_fix(write, old, new, block, line, problem, fix):
    with pytest.raises(fd.FlowError, match=f"{problem}.*({fix})") as caught:
        elaborate(fd.load(write(ECHO.replace(old, new))))
    assert (caught.value.block, caught.value.origin) == (block, f"g.yaml:{line}")


def test_a_nested_file_is_found_beside_the_one_that_names_it(write):
    write(ECHO, "parts/echo.yaml")
    wrapper = "{inputs: [x], outputs: [y], blocks: {y: {type: %s, in: x}}}"
    write(wrapper % "echo.yaml, decay: -1", "parts/middle.yaml")
    graph = fd.load(write(wrapper % "parts/middle.yaml"), fs=8000)
    Path("elsewhere").mkdir()
    fd.save(graph, "elsewhere/copy.yaml")
    assert "../parts/middle.yaml" in Path("elsewhere/copy.yaml").read_text()
    assert fd.simulate(fd.load("elsewhere/copy.yaml"), [1.0, 0, 0])["y"].tolist() == [1, 0, -1]


def test_a_mistake_in_a_nested_file_names_that_file(write):
    write(ECHO.replace("length: 2", "length: -2"), "inner.yaml")
    outer = "{fs: 8000, inputs: [x], outputs: [y], blocks: {y: {type: inner.yaml, in: x}}}"
    with pytest.raises(fd.FlowError, match="inner.yaml:8: block 'y/line'"):
        elaborate(fd.load(write(outer)))


def test_graphs_without_a_file_are_saved_inline_and_told_apart():
    g = fd.Graph()
    first, second = (fd.realize([1, tap], name="stage") for tap in (2, 3))
    g.output("y", g.add(first, g.add(second, g.add(first, g.input()))))
    text = dumps(g)
    assert list(yaml.safe_load(text)["graphs"]) == ["stage", "stage_2"]
    expected = np.convolve(np.convolve([1, 2], [1, 2]), [1, 3])
    np.testing.assert_array_equal(fd.simulate(loads(text), [1.0, 0, 0, 0])["y"], expected)


def test_files_and_plots_know_the_same_kinds_of_show():
    from flowdsp.render.plots.views import KINDS

    assert set(SHOW_KINDS) >= set(KINDS)


@pytest.mark.parametrize("also_uses_it", [False, True])
@pytest.mark.parametrize("name", ["comb", "sinc"])
def test_a_local_graph_is_renamed_only_to_keep_a_used_type_in_sight(name, also_uses_it, tmp_path):
    inner = fd.Graph(name)
    inner.output("y", 3 * inner.input())
    graph = fd.Graph(fs=8000)
    y = graph.add(inner, graph.input())
    graph.output("y", graph.add(name, y) if also_uses_it else y)
    fd.save(graph, tmp_path / "g.yaml")
    saved = yaml.safe_load((tmp_path / "g.yaml").read_text())
    assert list(saved["graphs"]) == [f"{name}_2" if also_uses_it else name]
    x = np.linspace(0, 1, 20)
    found = fd.simulate(fd.load(tmp_path / "g.yaml"), x)["y"]
    np.testing.assert_array_equal(found, fd.simulate(graph, x)["y"])
