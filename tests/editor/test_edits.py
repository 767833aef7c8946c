"""Each edit on each form that a graph file may take. The expected texts are written out."""

import json

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.editor import edits
from flowdsp.editor.history import History
from flowdsp.files import yaml_text
from flowdsp.files.graph_reader import loads

ECHO = """\
# An echo.
params: {decay: 0.5, gap: 3}  # the knobs
inputs: [x]
outputs: {y: sum}
blocks:
  sum:   {type: add, in: [x, -back]}
  # The long way round.
  line:  {type: delay, length: gap, in: sum}  # in samples
  back:  {type: gain, value: decay, in: line}
"""
NESTED = """\
inputs: [x]
outputs: {y: split.high, z: "halves(x, k=2).high"}
measures: {level: rms('split.high') + rms('split/high')}
blocks:
  split: {type: halves, k: 3, in: {x: x}}
graphs:
  halves:
    params: {k: 1}
    inputs: [x]
    outputs: [low, high]
    blocks:
      low:  x + x[n-1]
      high: k * (x - x[n-1])
"""


def changed(text, *pairs):
    """Return a text with each old part, which it holds once, replaced by the new one after it."""
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


def block(body):
    return f"inputs: [a, b, c]\nblocks:\n  k: {body}\n"


def response(text):
    return fd.simulate(loads(text), np.eye(1, 8)[0], engine="reference")["y"].tolist()


def test_an_echo_is_built_from_an_empty_text():
    text, x = edits.add_input("")
    text, y = edits.add_output(text)
    text, total = edits.add_block(text, "add")
    text, line = edits.add_block(text, "delay", params={"length": "3"})
    text, back = edits.add_block(text, "gain", "back", {"value": "decay"})
    text = edits.set_graph_key(edits.set_param(text, "decay", 0.5), "fs", "8e3")
    for wire in [(x, total, 0), (back, total, 1), (total, line, 0), (line, back, "x")]:
        text = edits.connect(text, *wire)
    text = edits.connect_output(text, total, y)
    assert text.splitlines() == [
        "fs: 8e3",
        "params: {decay: 0.5}",
        "inputs: [x]",
        "outputs: {y: add1}",
        "blocks:",
        "  add1: {type: add, in: [x, back]}",
        "  delay1: {type: delay, length: 3, in: add1}",
        "  back: {type: gain, value: decay, in: delay1}",
    ]
    assert response(text) == [1, 0, 0, 0.5, 0, 0, 0.25, 0]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("# mine", "# mine\nblocks:\n  abs1: {type: abs}\n"),
        ("---\n", "---\nblocks:\n  abs1: {type: abs}\n"),
        ("blocks:  # none\n", "blocks:  # none\n  abs1: {type: abs}\n"),
        ("blocks: {}", "blocks:\n  abs1: {type: abs}"),
        ("Blocks:\n\ta: x\n", "Blocks:\n\ta: x\n\tabs1: {type: abs}\n"),
        ("blocks: {a: x}", "blocks: {a: x, abs1: {type: abs}}"),
        ("blocks:\n  a:     x\n# end\n", "blocks:\n  a:     x\n  abs1:  {type: abs}\n# end\n"),
        ("blocks:\n  a: abs1\n", "blocks:\n  a: abs1\n  abs2: {type: abs}\n"),
        ("blocks:\n  a: >\n    x\n\n", "blocks:\n  a: >\n    x\n  abs1: {type: abs}\n\n"),
        ("```yaml\nblocks:\n  a: x\n```\n", "```yaml\nblocks:\n  a: x\n  abs1: {type: abs}\n```\n"),
        (
            "blocks:\n    a:\n        type: abs\n",
            "blocks:\n    a:\n        type: abs\n    abs1:\n        type: abs\n",
        ),
        (
            "blocks: {\n  a: x  # one\n}\n",
            "blocks: {\n  a: x,  # one\n  abs1: {type: abs}\n}\n",
        ),
    ],
)
def test_a_new_block_looks_like_its_neighbours(before, after):
    assert edits.add_block(before, "abs")[0] == after


def test_a_formula_may_name_itself():
    assert edits.add_block(ECHO, "w[n] = max(x, 0)") == (ECHO + "  w:     max(x, 0)\n", "w")
    assert edits.add_block(ECHO, "2 * x") == (ECHO + "  formula1: 2 * x\n", "formula1")


@pytest.mark.parametrize(
    ("before", "wire", "after"),
    [
        ("{type: abs, label: A}", ("a", 0), "{type: abs, in: a, label: A}"),
        ("{type: abs, IN: 'b'}", ("a", "x"), "{type: abs, IN: 'a'}"),
        ("{type: abs, in: }", ("a", 0), "{type: abs, in: a }"),
        ("{type: add, in: a}", ("b", 1), "{type: add, in: [a, b]}"),
        ("{type: add, in: [a, -b]}", ("c", 1), "{type: add, in: [a, -c]}"),
        ("{type: add, in: [a, -b]}", ("+c", 1), "{type: add, in: [a, c]}"),
        ("{type: add, in: [a, -b]}", ("a + c", 1), "{type: add, in: [a, -(a + c)]}"),
        ("{type: add, in: [a, -b + c]}", ("c", 1), "{type: add, in: [a, c]}"),
        ("{type: add, in: [a]}", ("0.5", 1), "{type: add, in: [a, 0.5]}"),
        ("{type: add, in: {x: [a, b]}}", ("c", 2), "{type: add, in: {x: [a, b, c]}}"),
        ("{type: divide}", ("b", 1), "{type: divide, in: {by: b}}"),
        ("{type: divide, in: {by: b}}", ("a", 0), "{type: divide, in: {x: a, by: b}}"),
        ("{type: divide, in: [{by: b}, a]}", ("c", 0), "{type: divide, in: [{by: b}, c]}"),
        ("{type: lms, in: a}", ("b", "d"), "{type: lms, in: [a, b]}"),
        ("{type: mine.yaml}", ("b", 1), "{type: mine.yaml, in: [unconnected, b]}"),
        ("{type: mine.yaml, in: a}", ("b", "d"), "{type: mine.yaml, in: [a, {d: b}]}"),
        ("a + b * b[n-1] + k[n-1]", ("c", 1), "a + c * c[n-1] + k[n-1]"),
        ("a * lost", ("b - c", "lost"), "a * (b - c)"),
        (
            "\n    type: add\n    in:\n    - a",
            ("b", 1),
            "\n    type: add\n    in:\n    - a\n    - b",
        ),
    ],
)
def test_connect(before, wire, after):
    assert edits.connect(block(before), wire[0], "k", wire[1]) == block(after)


@pytest.mark.parametrize(
    ("before", "port", "after"),
    [
        ("{type: abs, in: a}", 0, "{type: abs}"),
        ("{type: abs}", 0, "{type: abs}"),
        ("{type: add, in: [a, -b, c]}", 0, "{type: add, in: [-b, c]}"),
        ("{type: divide, in: [a, b]}", 0, "{type: divide, in: {by: b}}"),
        ("{type: divide, in: [a, b]}", "by", "{type: divide, in: [a]}"),
        ("{type: divide, in: [{x: a}, b]}", 0, "{type: divide, in: {by: b}}"),
        ("{type: mine.yaml, in: [a, b]}", 0, "{type: mine.yaml, in: [unconnected, b]}"),
        ("unconnected + b(n-1)", "b", "unconnected + unconnected2(n-1)"),
        (
            "\n    type: divide\n    in:\n    - a\n    - b  # below",
            0,
            "\n    type: divide\n    in:\n      by: b  # below",
        ),
    ],
)
def test_disconnect(before, port, after):
    assert edits.disconnect(block(before), "k", port) == block(after)


def test_outputs_and_defaults_are_wired():
    listed = "outputs:\n- a  # first\n- b\n"
    assert edits.connect_output(listed, "c.e", "b") == "outputs:\n  a: a  # first\n  b: c.e\n"
    assert edits.add_output(listed) == (listed + "- y\n", "y")
    assert edits.disconnect(ECHO, "y", None) == changed(ECHO, "y: sum", "y: unconnected")
    with_default = edits.connect(ECHO, "back", "x")
    assert with_default == changed(ECHO, "[x]", "{x: {default: back}}")
    assert edits.disconnect(with_default, "x") == ECHO


def test_insert_on_wire_keeps_signs_and_other_branches():
    assert edits.insert_on_wire(ECHO, "abs", "back", "sum", 1) == (
        changed(ECHO, "-back", "-abs1") + "  abs1:  {type: abs, in: back}\n"
    )
    assert edits.insert_on_wire(ECHO, "abs", "sum", "y") == changed(
        ECHO, "y: sum", "y: abs1", "  # The long", "  abs1:  {type: abs, in: sum}\n  # The long"
    )
    text = block("{type: abs, in: a - b}\n  m: {type: add, in: c}")
    assert edits.insert_on_wire(text, "m", "b", "k", 0) == changed(
        text, "a - b", "a - m", "in: c", "in: [c, b]"
    )


def test_delete_heals_a_wire_or_leaves_ports_open():
    back = "  back:  {type: gain, value: decay, in: line}\n"
    line = "  line:  {type: delay, length: gap, in: sum}  # in samples\n"
    assert edits.delete(ECHO, ["back"]) == changed(ECHO, back, "", "-back", "-line")
    assert edits.delete(ECHO, ["back", "line"]) == changed(ECHO, back, "", line, "", ", -back", "")
    assert edits.delete(ECHO, ["sum"]) == changed(
        ECHO,
        "  sum:   {type: add, in: [x, -back]}\n",
        "",
        ", in: sum",
        "",
        ": sum",
        ": unconnected",
    )
    assert edits.delete(ECHO, ["x", "y"]) == changed(
        ECHO, "inputs: [x]\noutputs: {y: sum}\n", "", "x, ", ""
    )


def test_a_deleted_signal_never_becomes_a_constant():
    text = (
        "inputs: [e]\noutputs: [e, y]\nshow: {e: last}\nmeasures: {m: rms(y)}\nblocks: {y: 2 * e}"
    )
    assert edits.delete(text, ["e"]) == (
        "outputs: {e: unconnected, y: y}\nshow: {e: last}\nmeasures: {m: rms(y)}\n"
        "blocks: {y: 2 * unconnected}"
    )
    assert edits.delete(text, [], outputs=["y"]) == changed(text, "[e, y]", "[e]")


def test_rename_follows_a_signal_everywhere():
    text = """\
inputs: {x: {default: sum0}}
outputs: [sum]
show: {sum: {as: waveform, label: sum}}
measures: {m: "sum(sum) + rms('sum[1]')"}
blocks:
  sum:  {type: gain, value: k, for: {k: [1, 2]}, in: x, label: sum}  # sum
  all:  sum(sum) + sum(n - 1)
          + sum1.real
  both: [sum, 'max(sum, 0)']
  each: {formula: s + sum, for: {s: [sum, x]}, chain: sum}
  half: sum + (
"""
    assert (
        edits.rename(text, "sum", "w")
        == """\
inputs: {x: {default: w0}}
outputs: [w]
show: {w: {as: waveform, label: sum}}
measures: {m: "sum(w) + rms('w[1]')"}
blocks:
  w:    {type: gain, value: k, for: {k: [1, 2]}, in: x, label: sum}  # sum
  all:  sum(w) + w(n - 1)
          + w1.real
  both: [w, 'max(w, 0)']
  each: {formula: s + w, for: {s: [w, x]}, chain: w}
  half: w + (
"""
    )


def test_rename_follows_the_options_of_show_that_name_a_signal():
    text = """\
inputs: [x]
outputs: {y: 2 * x}
show:
  @: {label: half}
  y: {over: @, same_scale: @}
  error: {signal: y, minus: @}
  gain: {signal: @, as: spectrum, against: "@"}
blocks:
  @: x / 2
"""
    assert edits.rename(text.replace("@", "half"), "half", "w") == text.replace("@", "w")


def test_rename_follows_a_param_but_not_its_namesakes():
    text = """\
params: {@: 4, twice: 2 * @}
aliases: {size: @}
checks: {@: {if: @ > 9, warn: order is high}}
controls: {@: [1, 9], twice: {range: [0, @], unit: order}}
inputs: {x: {shape: [@]}}
blocks:
  a: {type: iir, order: @, format: {bits: @}, in: x}
  b: iir(x, order=@)
  c: {type: gain, value: order, for: {order: range(@)}, in: a}
"""
    renamed = edits.rename(text.replace("@", "order"), "order", "N", kind="param")
    assert renamed == text.replace("@", "N")


def test_rename_in_a_local_graph_reaches_its_users():
    inside = {"within": ("halves",)}
    assert edits.rename(NESTED, "high", "tops", **inside) == NESTED.replace("high", "tops")
    assert edits.rename(NESTED, "k", "g", **inside) == changed(
        NESTED, "k=2", "g=2", "k: 3", "g: 3", "k: 1", "g: 1", "k *", "g *"
    )
    assert "in: {u: x}" in edits.rename(NESTED, "x", "u", **inside)
    assert edits.rename(NESTED, "halves", "bands") == NESTED.replace("halves", "bands")


def test_rename_tells_an_output_from_its_signal():
    text = "outputs: [y]\nshow: {y: last}\nblocks: {y: t}\n"
    renamed = edits.rename(text, "y", "out", kind="output")
    assert renamed == "outputs: {out: y}\nshow: {out: last}\nblocks: {y: t}\n"
    assert edits.rename("inputs: x\noutputs: x", "x", "u") == "inputs: u\noutputs: u"


@pytest.mark.parametrize(
    ("before", "key", "value", "after"),
    [
        ("{type: gain, in: a}", "value", "48e3", "{type: gain, value: 48e3, in: a}"),
        ("{type: gain, Value: 1}", "value", "max(1, 2)", '{type: gain, Value: "max(1, 2)"}'),
        ("{type: gain, value: 1}", "value", "[1,2]", "{type: gain, value: [1, 2]}"),
        ("{type: gain, value: 1}", "value", "[1, 2] * 3", '{type: gain, value: "[1, 2] * 3"}'),
        ("{type: gain, value: 1}", "value", "[max(1,2)]", '{type: gain, value: "[max(1,2)]"}'),
        ("{type: gain, value: 1, in: a}", "value", None, "{type: gain, in: a}"),
        ("{type: iir, gain: 3}", "gain_db", 6, "{type: iir, gain: 6}"),
        ("{type: add, in: [a, -b, a*c]}", "signs", "-+-", "{type: add, in: [-a, b, -(a*c)]}"),
        ("a + b  # sum", "format", "Q15", "{formula: a + b, format: Q15}  # sum"),
        ("{formula: a + b, label: s}", "label", "", "a + b"),
        ("a + b", "formula", "max(a, b[n-1])", "max(a, b[n-1])"),
        ("", "formula", "a", "a "),
        ("\n    type: fir\n    b:\n    - 1\n    - 2", "b", "3", "\n    type: fir\n    b: 3"),
        (
            "\n    type: abs\n    in: a",
            "format",
            "Q7",
            "\n    type: abs\n    format: Q7\n    in: a",
        ),
    ],
)
def test_set_block_key(before, key, value, after):
    assert edits.set_block_key(block(before), "k", key, value) == block(after)


def test_params_controls_and_keys_of_the_graph():
    assert edits.set_param(ECHO, "decay", np.float64(0.7)) == changed(ECHO, "0.5", "0.7")
    text = edits.set_control(ECHO, "gap", {"range": [1, 9], "step": 1, "unit": ""})
    assert text == changed(ECHO, "inputs", "controls:\n  gap: {range: [1, 9], step: 1}\ninputs")
    assert edits.set_control(text, "gap", None) == ECHO
    assert edits.remove_param(text, "gap") == changed(ECHO, ", gap: 3", "", "h: gap", "h: 3")
    assert edits.remove_param("params: {a: -1, b: a^2}", "a") == "params: {b: (-1)^2}"
    text = edits.set_graph_key(edits.set_graph_key(ECHO, "title", "12"), "defaults.fs", 8000)
    assert text == changed(ECHO, "params", 'name: "12"\ndefaults: {fs: 8000}\nparams')
    assert edits.set_graph_key(edits.set_graph_key(text, "name", None), "defaults.fs", "") == ECHO


@pytest.mark.parametrize("name", ["x", "low"])
def test_unpin_undoes_pin(name):
    pinned = edits.pin(NESTED, name, 2.0, -1 / 3, within=("halves",))
    assert loads(pinned).spec("split").definition.spec(name).at == (2, -0.33)
    assert edits.unpin(pinned, name, within=("halves",)) == NESTED


def test_paste_makes_fresh_names_and_keeps_inner_wires():
    clipboard = edits.copy(edits.pin(ECHO, "back", 1, 1), ["line", "back"])
    lines = "  line2: {type: delay, length: gap}\n  back2: {type: gain, value: decay, in: line2}\n"
    assert edits.paste(ECHO, clipboard) == (ECHO + lines, ["line2", "back2"])
    text, _ = edits.paste(edits.set_param(ECHO, "gap", 5), clipboard)
    assert "{decay: 0.5, gap: 5, gap2: 3}" in text
    assert "line2: {type: delay, length: gap2}" in text


def test_paste_brings_local_graphs_along():
    clipboard = edits.copy(NESTED, ["x", "split"])
    local = NESTED[NESTED.index("graphs:") :]
    assert edits.paste("", clipboard)[0].endswith("in: {x: x}}\n" + local)
    assert edits.paste(NESTED, clipboard)[0].count("  halves:") == 1
    text, _ = edits.paste(changed(NESTED, "k: 1", "k: 5"), clipboard)
    assert "split2: {type: halves2, k: 3, in: {x: x2}}" in text
    assert loads(text).spec("split2").definition.params == {"k": 1}


def test_group_moves_blocks_with_their_comments():
    text = edits.group(ECHO, ["line", "back"], "tail")
    assert text == changed(ECHO[: ECHO.index("  # The long")], "-back", "-tail") + (
        "  tail:  {type: tail, decay: decay, gap: gap, in: sum}\n"
        "graphs:\n"
        "  tail:\n"
        "    params: {decay: 0.5, gap: 3}\n"
        "    inputs: [sum]\n"
        "    outputs: [back]\n"
        "    blocks:\n"
        "      # The long way round.\n"
        "      line:  {type: delay, length: gap, in: sum}  # in samples\n"
        "      back:  {type: gain, value: decay, in: line}\n"
    )
    assert response(text) == [1, 0, 0, -0.5, 0, 0, 0.25, 0]


def test_group_gives_ports_to_further_outputs():
    text = changed(
        NESTED, "y: split.high", "y: w", "graphs:", "  w: split.low - split.high\ngraphs:"
    )
    for names in (["w"], ["split"], ["split", "w"]):
        assert response(edits.group(text, names, "part")) == [-2, 4, 0, 0, 0, 0, 0, 0]


@pytest.mark.parametrize("names", ["half tone", "half mix", "slow mix", "mix both", "both"])
def test_group_keeps_the_rates(names):
    text = """\
fs: 8
inputs: [x]
outputs: {y: both, z: tone}
blocks:
  slow: {type: downsample, factor: 2, in: x}
  half: slow * fs
  tone: {type: sine, frequency: 1}
  mix:  {formula: half * k, for: {k: [fs]}, chain: true}
  both: upsample(mix, factor=2) + x
"""
    x = np.arange(8.0)
    result = fd.simulate(loads(edits.group(text, names.split(), "part")), x, engine="reference")
    assert result["y"].tolist() == [0, 1, 66, 3, 132, 5, 198, 7]
    np.testing.assert_allclose(result["z"], np.sin(2 * np.pi * x / 8), atol=1e-12)


def test_ungroup_undoes_group():
    grouped = edits.group(ECHO, ["line", "back"], "tail")
    assert edits.ungroup(grouped, "tail") == (ECHO, ["line", "back"])


def test_ungroup_writes_params_in_and_keeps_a_graph_that_is_still_used():
    text, _ = edits.ungroup(NESTED, "split")
    assert text == changed(
        NESTED,
        *("y: split.high", "y: high", "'split.high'", "'high'", "'split/high'", "'high'"),
        "  split: {type: halves, k: 3, in: {x: x}}\n",
        "  low:  x + x[n-1]\n  high: 3 * (x - x[n-1])\n",
    )


def test_locate():
    places = edits.locate(ECHO)
    line = places["blocks"]["line"]
    assert ECHO[line.start : line.end] == "line:  {type: delay, length: gap, in: sum}"
    assert (line.line, places["params"]["gap"].line, places["inputs"]["x"].line) == (8, 2, 3)
    assert edits.locate(NESTED, ("halves",))["outputs"]["high"].line == 10
    assert edits.locate("\ufeff# é😀\r\ninputs: x")["inputs"]["x"][:3] == (15, 16, 2)


def test_from_equations():
    text = edits.from_equations("fs = 8000; a = 0.5; back = a * y[n-1]; y(n) = 2x(n) + back")
    assert text.startswith(
        "fs: 8000\nparams: {a: 0.5}\ninputs: [x]\noutputs: [y]\nblocks:\n  back: "
    )
    assert response(text)[:3] == [2, 1, 0.5]


EDITS = [
    lambda text: edits.add_block(text, "abs")[0],
    lambda text: edits.delete(text, ["back"]),
    lambda text: edits.rename(text, "sum", "total"),
    lambda text: edits.set_graph_key(text, "fs", 8000),
    lambda text: edits.set_control(text, "gap", "[1, 9]"),
    lambda text: edits.group(text, ["line", "back"], "tail"),
    lambda text: edits.paste(text, edits.copy(text, ["line"]))[0],
]


@pytest.mark.parametrize("edit", EDITS)
def test_line_ends_and_a_byte_order_mark_stay(edit):
    def from_windows(text):
        return "\ufeff" + text.rstrip("\n").replace("\n", "\r\n")

    for text in (ECHO, ECHO.removeprefix("# An echo.\n")):
        assert edit(from_windows(text)) == from_windows(edit(text))


@pytest.mark.parametrize("edit", EDITS)
def test_json_stays_json(edit):
    text = json.dumps(yaml_text.parse(ECHO, "echo"), indent=2)
    assert json.loads(edit(text)) == yaml_text.parse(edit(ECHO), "echo")


@pytest.mark.parametrize(
    "words",
    [
        "a: b",
        "x #y",
        "a, b}",
        "]",
        "a\nfs: 1",
        "*a",
        "&a",
        "!a",
        "- a",
        "a\u2028b",
        "a\\",
        "? a",
        "'",
    ],
)
@pytest.mark.parametrize("body", ["{type: abs, label: 'old'}", "\n    type: abs"])
def test_typed_text_stays_in_its_scalar(body, words):
    text = edits.set_block_key(block(body), "k", "label", words)
    text = edits.set_block_key(text, "k", "value", words)
    expected = {"k": {"type": "abs", "label": words, "value": words}}
    assert yaml_text.parse(text, "text") == {"inputs": ["a", "b", "c"], "blocks": expected}


def test_a_name_may_be_any_text_outside_formulas():
    text = edits.rename(ECHO, "line", "long, line: #1")
    assert response(text) == response(ECHO)
    assert edits.rename(text, "long, line: #1", "line").count('"line"') == 2


def test_anchors_are_kept_or_the_edit_is_refused():
    text = block("&base {type: gain, value: 2, in: a}\n  m: {<<: *base, label: M}\n  p: *base")
    assert edits.connect(text, "b", "m") == changed(text, "*base,", "*base, in: b,")
    assert edits.rename(text, "a", "u") == changed(text, "[a", "[u", "in: a", "in: u")
    assert edits.pin(text, "p", 1, 2).endswith("p: {type: gain, value: 2, in: a, at: [1, 2]}\n")
    with pytest.raises(fd.FlowError, match="shared through a YAML anchor"):
        edits.pin(text, "k", 1, 2)
    with pytest.raises(fd.FlowError, match="anchor"):
        edits.delete(text, ["k"])


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        (edits.add_block, ("a: [", "abs"), "not valid YAML"),
        (edits.add_block, ("- a", "abs"), "a graph is not a mapping"),
        (edits.add_block, ("blocks: [a]", "abs"), "'blocks' is not a mapping"),
        (edits.add_block, (ECHO, "gian"), "Did you mean 'gain'"),
        (edits.add_block, (ECHO, "abs", "gap"), "already used"),
        (edits.connect, (ECHO, "x", "line", 1), "has no input 1"),
        (edits.connect, (ECHO, "x", "lien", 0), "Did you mean 'line'"),
        (edits.insert_on_wire, (ECHO, "abs", "x", "line", 0), "no wire runs"),
        (edits.delete, (ECHO, ["gap"]), "no block, input or output 'gap'"),
        (edits.rename, (ECHO, "line", "a.b"), "cannot be a name"),
        (edits.rename, (block("a * pi"), "a", "pi"), "already used"),
        (edits.rename, (block("a * 2"), "a", "u - v"), "cannot stand in a formula"),
        (edits.set_param, (ECHO, "gap", "[1 -0.9]"), "no commas"),
        (edits.set_param, (ECHO, "fs", 1), "meaning of its own"),
        (edits.set_block_key, (ECHO, "sum", "signs", "+"), "one . or - for each"),
        (edits.set_graph_key, (ECHO, "rate", 1), "no key 'rate'"),
        (edits.paste, (ECHO, "some words"), "holds no blocks"),
        (edits.group, (ECHO, ["line"], "gain"), "already used"),
        (edits.ungroup, (ECHO, "line"), "not a local graph"),
        (edits.locate, (NESTED, ("half",)), "Did you mean 'halves'"),
    ],
)
def test_refusals_say_why(edit, arguments, message):
    with pytest.raises(fd.FlowError, match=message) as refusal:
        edit(*arguments)
    assert refusal.value.fix


def test_history_merges_a_drag_into_one_step():
    history = History("0")
    for text, key in [("1", None), ("2", "drag"), ("3", "drag"), ("3", None), ("4", "typing")]:
        history.change(text, key)
    assert [history.undo() for _ in range(4)] == ["3", "1", "0", "0"]
    assert [history.redo() for _ in range(2)] == ["1", "3"]
    history.change("5", "drag")
    assert not history.can_redo
    history.change("3", "drag")
    assert history.undo() == "1"


def test_history_forgets_its_oldest_steps():
    for history in (History("0", most_steps=2), History("0", most_characters=2)):
        for text in "1234":
            history.change(text)
        assert [history.undo() for _ in range(3)] == ["3", "2", "2"]
