"""The canvas's picture of a text: its geometry, and its problems when the graph is wrong."""

import json
import math
import random
import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.editor import edits
from flowdsp.editor.palette import palette
from flowdsp.editor.picture import picture
from flowdsp.files import library
from flowdsp.files.graph_reader import loads
from flowdsp.model.elaborate import elaborate

ECHO = """\
inputs: [x]
outputs: {y: sum}
blocks:
  sum:  {type: add, in: [x, back]}
  line: {type: delay, length: 3, in: sum}
  back: {type: gain, value: 0.5, in: line}
"""
NESTED = """\
fs: 8000
inputs: [x]
outputs: {y: tone}
graphs:
  twice:
    inputs: [u]
    outputs: {v: double}
    blocks:
      double: {type: gain, value: 2, in: u}
blocks:
  first: {type: twice, in: x}
  copies: {type: gain, for: {k: [1, 2, 3]}, value: k, in: first}
  mix: sum(copies) + 0.5 * x[n-1]
  soft: tanh(3 * mix) * (1 + 0.5 * abs(x)) + mix^2
  tone: {type: iir, band: lowpass, order: 2, cutoff: 1000, in: soft}
"""


def drawn(text, within=(), folder="."):
    found = picture(text, folder, within)
    json.dumps(found.to_json(), allow_nan=False)
    return found


def errors(found):
    return [problem for problem in found.problems if problem.severity == "error"]


def by_id(found):
    return {block.id: block for block in found.blocks}


def test_the_wires_of_an_echo_are_those_of_its_text():
    found = drawn(ECHO)
    assert found.problems == []
    assert {(wire.signal, wire.target, wire.index) for wire in found.wires} == {
        ("x", "block-sum", 0),
        ("back", "block-sum", 1),
        ("sum", "block-line", 0),
        ("line", "block-back", 0),
        ("sum", "output-y", 0),
    }
    assert [port.index for port in by_id(found)["block-sum"].inputs if port.spare] == [2]


@pytest.mark.parametrize("within", [(), ("first",), ("soft",), ("tone",)])
def test_geometry_matches_the_svg_and_every_wire_can_be_probed(within):
    found = drawn(NESTED, within)
    groups = list(ET.fromstring(found.svg))
    assert {group.get("id") for group in groups} - {None} == set(by_id(found))
    probes = {wire.probe for wire in found.wires}
    assert {group.get("data-signal") for group in groups} - {None} == probes
    ports = {port.id: port for block in found.blocks for port in block.inputs + block.outputs}
    for wire in found.wires:
        end = ports[wire.target_port]
        assert wire.path[-1] == (end.x, end.y)
        left, top, right, bottom = by_id(found)[wire.target].box
        assert left - 1 <= end.x <= right + 1 and top - 1 <= end.y <= bottom + 1
    result = fd.simulate(loads(NESTED), np.ones(4), probe=sorted(probes))
    assert all(len(result[probe]) == 4 for probe in probes)


def test_parts_belong_to_written_blocks_and_only_local_graphs_can_be_edited():
    found = drawn(NESTED)
    blocks = by_id(found)
    assert {block.name for block in found.blocks} == {"x", "y", *loads(NESTED).blocks}
    assert (blocks["block-copies2"].name, blocks["block-x:delay1"].name) == ("copies", "mix")
    opens = {b.name: (b.opens.editable, b.opens.graph) for b in found.blocks if b.opens}
    assert opens == {"first": (True, ["twice"]), "soft": (False, None), "tone": (False, None)}
    assert drawn(NESTED, ["first"]).graph == drawn(NESTED, ["twice"]).graph == ["twice"]
    assert not any(wire.editable for wire in drawn(NESTED, ["tone"]).wires)
    assert drawn(NESTED, ["gone"]).within == []


def test_the_key_of_a_wire_is_what_the_edits_take():
    wires = [wire for wire in drawn(NESTED).wires if wire.editable]
    assert {wire.block for wire in wires} == {"first", "copies", "mix", "soft", "tone", "y"}
    for wire in wires:
        cut = drawn(edits.disconnect(NESTED, wire.block, wire.key))
        needed = [
            (block.name, port) for block in cut.blocks for port in block.inputs if port.needed
        ]
        if wire.signal and not wire.signal.startswith("copies"):
            assert wire.block in {name for name, _ in needed}
        assert errors(cut)


def test_long_filters_are_drawn_in_full():
    taps = " + ".join(f"{k + 2}*x[n-{k}]" for k in range(14))
    found = drawn(f"inputs: [x]\noutputs: [y]\nblocks:\n  y: {taps}\n")
    assert found.hidden == []
    assert sum(":gain" in block.id for block in found.blocks) == 14


def test_the_blocks_of_a_default_signal_are_drawn_beside_its_input():
    text = "inputs: {x: {default: tick}}\noutputs: {y: x}\nblocks:\n  tick: {type: impulse}\n"
    found = drawn(text)
    assert {"input-x", "block-tick"} <= set(by_id(found))
    assert found.problems == []


def test_a_formula_that_only_names_a_signal_has_a_symbol():
    found = drawn(ECHO.replace("in: sum}", "in: wet}") + "  wet: sum\n")
    assert found.problems == []
    assert {("sum", "wet"), ("wet", "line")} <= {(wire.signal, wire.block) for wire in found.wires}


def test_two_inputs_of_a_local_graph_stay_apart_when_one_signal_feeds_both():
    text = "inputs: [x]\noutputs: {y: a}\nblocks: {a: {type: g, in: [x, x]}}\n"
    text += "graphs: {g: {inputs: [u, v], outputs: [s], blocks: {s: {type: add, in: [v, -u]}}}}"
    wires = [wire for wire in drawn(text, ["a"]).wires if wire.target == "block-a/s"]
    assert {wire.index: wire.signal for wire in wires} == {0: "v", 1: "u"}


def test_a_bad_setting_is_found_on_its_own_line():
    text = "fs: 8000\n" + ECHO + "params: {a: 3}\nchecks: {a: a < 1}\n"
    assert [(problem.line, problem.column) for problem in drawn(text).problems] == [(8, 10)]
    assert len(drawn(text).wires) == 5


def test_only_text_that_is_not_yaml_has_no_drawing():
    assert drawn("").svg and drawn("").problems == []
    assert drawn("just words").svg and errors(drawn("just words"))
    found = drawn(ECHO.replace("in: sum}", "in: [sum}"))
    assert found.svg is None
    assert [problem.line for problem in found.problems] == [5]


WRONG = """\
colour: red
inputs: [x]
outputs: {y: s, z: nothing}
blocks:
  s: {type: add, in: [x, g]}
  g: {type: gain, value: 0.5, in: s}
  d: {type: delay}
  q: {type: gian, in: x}
  a: {type: abs, in: zz}
  h: x + 2 * foo
  k: {type: gain, value: abc, in: x}
  u: {type: downsample, factor: 2, in: x}
  v: {type: add, in: [u, x]}
  f: {type: iir, band: lowpass, order: 2, cutoff: 1000, in: x}
  m: {type: select, in: [x, x]}
  again: again / 2
"""


def test_many_errors_are_found_at_once_each_in_its_place():
    found = drawn(WRONG)
    lines = WRONG.split("\n")
    listed = errors(found)
    assert [(p.line, re.match(r"\w+", lines[p.line - 1][p.column - 1 :])[0]) for p in listed] == [
        *[(1, "colour"), (3, "nothing"), (5, "s"), (7, "d"), (8, "gian"), (9, "zz"), (10, "foo")],
        *[(11, "abc"), (13, "u"), (14, "cutoff"), (15, "m"), (16, "again")],
    ]
    assert all(problem.fix for problem in listed)
    about = {problem.name: problem for problem in listed}
    assert set(about["s"].blocks) == {"block-s", "block-g"}
    assert set(about["s"].wires) == {"wire:block-g:in0", "wire:block-s:in1"}
    assert about["m"].ports == ["block-m:in2"]
    assert "no sample rate" in about["f"].fix
    assert {block.name for block in found.blocks} == {*"xyzsgdqahkuvfm", "again"}
    # A block that cannot be made still has its wires.
    assert {wire.signal for wire in found.wires if wire.block == "v"} == {"u", "x"}


def test_an_error_that_only_follows_from_another_is_not_reported():
    text = (
        "inputs: [x]\noutputs: {y: b}\nblocks:\n  a: {type: frame, in: x}\n  b: {type: fft, in: a}"
    )
    assert [problem.name for problem in drawn(text).problems] == ["a"]
    assert [p.name for p in drawn(ECHO.replace("length: 3", "length: -3")).problems] == ["line"]


def test_an_error_in_a_local_graph_marks_its_user_and_leads_inside():
    text = NESTED.replace("value: 2,", "value: two,")
    (outside,) = drawn(text).problems
    assert (outside.line, outside.blocks, outside.within) == (9, ["block-first"], ["first"])
    assert drawn(text, outside.within).problems[0].blocks == ["block-first/double"]


def test_warnings():
    text = "params: {a: 2}\nchecks: {a: {if: a > 1, warn: it is loud}}\n" + ECHO
    found = drawn(text + "  spare: {type: abs, in: x}\n")
    assert {problem.severity for problem in found.problems} == {"warning"}
    loud, idle = found.problems
    assert "it is loud" in loud.message
    assert (idle.line, idle.blocks) == (9, ["block-spare"])


def test_graph_files_are_read_only_below_the_folder(tmp_path):
    folder = tmp_path / "work"
    folder.mkdir()
    (folder / "near.yaml").write_text(ECHO)
    (tmp_path / "far.yaml").write_text(ECHO)
    text = "inputs: [x]\noutputs: [y]\nblocks:\n  y: {type: %s, in: x}"
    assert drawn(text % "near.yaml", folder=folder).problems == []
    (problem,) = drawn(text % "../far.yaml", folder=folder).problems
    assert "outside the folder" in problem.message


def test_names_stay_text():
    found = drawn('blocks:\n  "<b>&": {type: "<script>", "<i>": "</svg>"}\n  f: "<a> +"')
    assert {element.tag.rpartition("}")[2] for element in ET.fromstring(found.svg).iter()} <= {
        *"svg title rect g path circle text tspan".split()
    }


def damaged(text, chance):
    """Return a text with one line taken out, or with one word of it changed."""
    lines = text.split("\n")
    at = chance.choice([k for k, line in enumerate(lines) if re.match(r" +\w+: ", line)])
    word = chance.choice(list(re.finditer(r"[\w.]+", lines[at])))
    other = chance.choice([*re.findall(r"(?m)^  (\w+):", text), "zz", "-1", "null", "fft", "[]"])
    changed = lines[at][: word.start()] + other + lines[at][word.end() :]
    lines[at] = chance.choice(["", changed, changed])
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(20))
def test_a_damaged_library_graph_is_drawn_and_its_fault_is_found(seed):
    chance = random.Random(seed)
    texts = (path.read_text() for path in chance.sample(list(library.paths().values()), 20))
    text = damaged(next(each for each in texts if len(each) < 900), chance)
    found = drawn(text)
    try:
        elaborate(loads(text))
    except fd.FlowError as error:
        assert errors(found)
        assert found.svg or re.search("YAML|twice|a key must", error.problem)
    else:
        assert found.svg and math.isfinite(found.width)


def test_the_palette_offers_every_type_with_its_form(tmp_path):
    (tmp_path / "mine.yaml").write_text(ECHO)
    (tmp_path / "notes.yaml").write_text("- no graph")
    entries = {entry.name: entry for entry in palette(tmp_path, NESTED)}
    assert {"twice", "mine.yaml", "gain", "iir", *library.paths()} <= set(entries)
    assert "notes.yaml" not in entries
    json.dumps([entries[name].to_json() for name in ("twice", "iir", "echo")])
    assert all(len(ET.fromstring(entry.symbol)) for entry in entries.values())
    length = entries["delay"].parameters[0]
    assert (length.name, length.kind, length.default, length.unit) == (
        "length",
        "integer",
        "1",
        "samples",
    )
    iir = {each.name: each for each in entries["iir"].parameters}
    assert "lowpass" in iir["band"].choices and iir["cutoff"].unit == "Hz"
    assert entries["add"].takes_more and entries["gain"].parameters[0].required
