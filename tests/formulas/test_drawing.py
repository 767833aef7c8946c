"""Formulas and `for` in diagrams and in the report."""

import itertools
import json
import re

import numpy as np
import pytest
from diagram_checks import check_wiring, crossings, faults

import flowdsp as fd
from flowdsp.model.elaborate import elaborate
from flowdsp.render.diagram.layout.mathematics import typeset
from flowdsp.render.web.sheets import sheets_of

COMPRESSOR = """
    defaults: {fs: 48000}
    params: {threshold: -30, ratio: 4, attack: 0.005, release: 0.1}
    inputs: [x]
    outputs: [y]
    blocks:
      want: max(decibels(x, floor=-120) - threshold, 0) * (1 - 1/ratio)
      pole: exp(-1 / (attack * fs)) if want > env[n-1] else exp(-1 / (release * fs))
      env:  want + pole * (env[n-1] - want)
      y:    x * 10^(-env / 20)
"""
INVENTED = re.compile(r"\w:[a-z_]+[0-9]")


def texts(drawing):
    layout = drawing.layout
    return [str(label.text) for each in layout.symbols + layout.wires for label in each.labels]


@pytest.mark.parametrize("turn", range(0, 120, 17))
def test_a_biquad_is_direct_form_1_in_any_order(turn):
    terms = ["+ 0.2*x", "+ 0.4*x[n-1]", "- 0.1*x[n-2]", "- 0.5*y[n-1]", "- 0.25*y[n-2]"]
    order = list(itertools.permutations(terms))[turn]
    layout = fd.draw(fd.equations("y = " + " ".join(order))).layout

    def columns(kind):
        return sorted({s.box.centre[0] for s in layout.symbols if s.kind == kind})

    (x_line, y_line), (b_gains, a_gains), (adders,) = map(columns, ("delay", "gain", "add"))
    assert x_line < b_gains < adders < a_gains < y_line
    assert not crossings(layout) and not faults(layout)


def test_a_named_signal_has_its_name_on_its_wire():
    drawing = fd.draw(fd.equations("v = tanh(x); w = v + 0.5*w[n-1]; y = w + 2*w[n-1]"))
    named = {wire.signal: str(wire.labels[0].text) for wire in drawing.layout.wires if wire.labels}
    assert named == {"v": "v", "w": "w"}
    assert '[label="w"]' in drawing.dot()


def test_a_long_nonlinear_formula_is_a_box_that_opens(load):
    graph = load(COMPRESSOR)
    closed = fd.draw(graph)
    assert {s.block for s in closed.layout.symbols if s.nested} == {"want", "pole"}
    assert "env(n − 1)" in texts(closed) and "select" not in texts(closed)
    assert "select" in texts(fd.draw(graph, expand="pole"))
    assert {"select", "env(n − 1)", "want", "pole"} <= set(texts(fd.draw(graph, inside="pole")))
    opened = fd.draw(graph, expand=True).layout
    check_wiring(opened, elaborate(graph))
    assert not faults(opened) and not faults(closed.layout)


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        ("-a*x[n-1] - 2*pi", "−a · x(n − 1) − 2π"),
        ("-1j * abs(x - 1) / 2 * pi", "−j · |x − 1|/2 · π"),
        ("3e-9 + x / 2e-7 + 2j^2", "3×10^−9 + x/2e−7 + 2j^2"),
        ("10^(-e/20) + x**2", "10^−^e^/^20 + x^2"),
        ("x[0] if x[1] >= 1e-3 else -x[0]", "x[0] if x[1] ≥ 0.001 else −x[0]"),
    ],
)
def test_typesetting(formula, shown):
    (line,) = typeset(formula)
    assert "".join("^" * run.shift + run.text for run in line.runs) == shown


def test_the_ports_of_a_box_name_what_is_delayed():
    graph = fd.equations("y = tanh(3*delay(x, initial=1)) * (1 + abs(y[n-3]) / 2) + x^2")
    assert {"x", "x(n − 1)", "y(n − 3)"} <= set(texts(fd.draw(graph)))


def test_copies_are_elided_and_show_their_variables(load):
    graph = load("""
        inputs: [x]
        outputs: {y: sum(band)}
        blocks:
          band: {formula: x + 0.5*band(n-d), for: {d: "range(10, 30)"}}
    """)
    shown = texts(fd.draw(graph))
    assert [text for text in shown if text.startswith("d =")] == ["d = 10", "d = 11", "d = 29"]


def test_different_formulas_in_series_are_not_elided():
    steps = [f"s{k + 1} = tanh({k + 2}*s{k}) * abs(s{k}) + sin(s{k}) / 3" for k in range(12)]
    assert not fd.draw(fd.equations(";".join(steps))).layout.hidden


@pytest.mark.parametrize("expand", [False, True])
def test_invented_names_never_show(tmp_path, expand):
    graph = fd.equations(
        "w = comb(2*x, length=3) - 0.5*w[n-2]; y = tanh(3*w) * abs(w[n-1]) + x^2/3"
    )
    fixed = fd.quantize(graph, bits=16)
    fd.save(fixed, tmp_path / "fixed.yaml")
    for each in (graph, fd.flatten(graph), fixed, fd.load(tmp_path / "fixed.yaml")):
        drawing = fd.draw(each, expand=expand)
        assert not INVENTED.search(" ".join(texts(drawing)) + drawing.dot())
        options = {"expand": expand, "coefficients": "values", "elide": 10}
        for sheet in sheets_of(elaborate(each), options):
            names = [sheet.name, *sheet.ports, *(block["name"] for block in sheet.blocks.values())]
            assert not INVENTED.search(json.dumps([sheet.titles.get(name, name) for name in names]))


def test_the_report_opens_a_box_on_the_true_signals(load, tmp_path):
    netlist = elaborate(load(COMPRESSOR))
    sheets = sheets_of(netlist, {"expand": None, "coefficients": "values", "elide": 10})
    by_name = {sheet.name: sheet for sheet in sheets}
    assert by_name.keys() == {"", "want", "pole"}
    pole = by_name["pole"]
    by_title = {pole.titles.get(name, name): port for name, port in pole.ports.items()}
    assert by_title["want > env[n-1] in pole"] == netlist.find("pole:compare1")
    assert by_title["env[n-1]"] == netlist.find("env:delay1")
    fd.report(load(COMPRESSOR), tmp_path / "page.html", np.ones(100))
    assert "block-pole/pole:compare1" in (tmp_path / "page.html").read_text(encoding="utf-8")
