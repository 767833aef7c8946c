"""Equations on the command line, and the tools that read a graph as it was written."""

import json
import re
import textwrap
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml

import flowdsp as fd
from flowdsp.analysis import measures
from flowdsp.cli.options import files_behind
from flowdsp.files.schema import graph_schema

SMOOTHER = ("y = x + a * y[n-1]", "--set", "a=0.5", "--fs", 8000)
BANK = """
defaults: {samples: 8}
params: {level: 2, gains: [1, 2, 3]}
inputs: {x: {default: test}}
outputs: {y: sum(bank) + last, z: same}
show: {bank1: waveform, last: waveform}
measures:
  one: rms(bank1)
  all: peak(bank)
  end: rms(last)
  second: rms(same)
  own: rms(test) / level
blocks:
  test: level * step()
  bank: {type: gain, for: {g: gains}, value: g, in: x}
  last: {formula: last_in * k, for: {k: [2, 3]}, chain: true}
  last_in: x(n-1)
  same: picked[0]
  picked: {formula: 2 * s, for: {s: [extra]}}
  extra: 5
"""


def test_equations_on_every_command(cli):
    facts = json.loads(cli("analyze", *SMOOTHER, "--json").stdout)
    assert (facts["a"], facts["fs"]) == ([1, -0.5], 8000)
    assert cli("analyze", *SMOOTHER, "--equations").stdout == "y[n] = x[n] + 0.5*y[n-1]\n"
    Path("x.txt").write_text("1\n0\n0\n")
    cli("run", *SMOOTHER, "-i", "x.txt", "-o", "y.npy")
    assert np.load("y.npy").tolist() == [1, 0.5, 0.25]
    table = cli("sweep", SMOOTHER[0], "-i", "x.txt", "--vary", "a=2,3", "--measure", "peak(y)")
    assert table.stdout.split()[-4:] == ["2", "4", "3", "9"]
    assert "ok" in cli("check", *SMOOTHER).stdout
    assert "<svg" in cli("draw", *SMOOTHER, "-o", "-").stdout
    assert "equations.c" in cli("export", *SMOOTHER, "-o", "c").stdout
    cli("report", *SMOOTHER, "-o", "page.html")
    assert Path("page.html").exists()


def test_drawn_equations_have_a_default_file_that_replaces_nothing(cli):
    assert cli("draw", "y = 2*x").stdout == "equations.svg\n"
    drawn = Path("equations.svg").read_bytes()
    assert "exists" in cli("draw", "y = 3*x", status=1).stderr
    assert Path("equations.svg").read_bytes() == drawn


def test_a_setting_that_equations_do_not_use_is_doubted(cli):
    warning = cli("check", "y = alpha * x", "--set", "alpah=2").stderr
    assert "'alpah'" in warning and "'alpha'" in warning


def test_a_file_with_an_equals_sign_is_a_file(cli):
    Path("a=1").write_text("inputs: [u]\noutputs: {v: 2*u}")
    assert "output v" in cli("check", "a=1").stdout
    assert "a=2.yaml" in cli("check", "a=2.yaml", status=1).stderr


def test_quantize_names_the_parts_of_formulas(cli):
    printed = cli("quantize", "y = 0.2*x + 0.4*x[n-1] + 0.5*y[n-1]", "--bits", 12).stdout
    assert "0.4*x[n-1] in y" in printed and ":gain" not in printed


def test_check_sees_what_formulas_use(cli):
    Path("bank.yaml").write_text(BANK)
    assert not cli("check", "bank.yaml").stderr
    Path("idle.yaml").write_text(BANK + "  idle: x + idle[n-1]\n")
    (warning,) = cli("check", "idle.yaml").stderr.splitlines()
    assert "'idle' reaches no output" in warning


def test_measures_and_probes_may_name_copies_and_second_names(cli):
    Path("bank.yaml").write_text(BANK)
    printed = " ".join(cli("run", "bank.yaml").stdout.split())
    for name, value in {"one": 4, "all": 6, "second": 10, "own": 1}.items():
        assert re.search(rf"{name}\W+{value}\b", printed)
    Path("x.txt").write_text("1\n1\n")
    fed = cli("run", "bank.yaml", "-i", "x.txt").stdout
    assert "second" in fed and "own" not in fed
    probes = ["--probe", "bank", "--probe", "bank[2]", "--probe", "same"]
    assert "bank[2]" in cli("run", "bank.yaml", *probes, "--plot", "run.svg").stdout
    cli("report", "bank.yaml", *probes, "-o", "page.html")
    assert "not available" not in Path("page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "formula",
    [
        "tanh(x) + ln(abs(x)) + asinh(x) + atan2(x, 2) + sinc(x) + log1p(x) + expm1(x)",
        "conj(complex(x, 2*x)).imag + (1j*x).real + hypot(x, 1) + degrees(x) + tan(x)",
        "max(x, 0) - min(x, 0.1, 2*x) + clip(x, -0.5, 0.2) + pow(2, x) + log(2 + x, 3)",
        "round(9*x) + int(5*x) + sum(concat(x, 2*x)) * 0",
    ],
)
def test_measures_take_the_functions_of_formulas(formula, x):
    y = fd.simulate(fd.equations(f"y = {formula}"), x, engine="reference")["y"]
    assert measures.evaluate(f"max_error({formula}, y)", {"x": x, "y": y}) < 1e-12


def test_a_sweep_seeds_each_call_and_each_copy(load):
    graph = load("""
        outputs: {y: "[noise(), noise(), hiss[0], hiss[1]]"}
        blocks:
          hiss: {type: noise, for: {k: range(2)}, seed: k}
    """)
    table = fd.sweep(graph, {"seed": [0, 1]}, measure={"first": "y[0]"}, samples=1, workers=1)
    assert len({value for k in range(4) for value in table[f"first[{k}]"]}) == 8


def test_a_sweep_varies_one_copy(load):
    table = fd.sweep(load(BANK), {"bank1": [5, 7]}, measure={"m": "sum(bank[0])"}, workers=1)
    assert list(table["m"]) == [2 * (1 + 5 + 3), 2 * (1 + 7 + 3)]


def test_called_graphs_count_as_included_files():
    assert Path(files_behind(fd.equations("y = comb(x, length=3)"))[0]).stem == "comb"


def test_the_schema_knows_formulas_and_for():
    validator = jsonschema.Draft7Validator(graph_schema())
    good = """
        outputs: {y: [a, b]}
        blocks: {a: [x, 1], b: {formula: 2, format: Q15}, c: {type: add, in: [2*x, 0.5]}}
    """
    validator.validate(yaml.safe_load(BANK))
    validator.validate(yaml.safe_load(textwrap.dedent(good)))
    for bad in (
        "{formula: x, in: x}",
        "{formula: x, chain: true}",
        "{formula: x, for: {k: 3}}",
        "{}",
    ):
        assert not validator.is_valid(yaml.safe_load(f"blocks: {{y: {bad}}}"))


def test_a_param_without_its_setting_is_named_as_an_input(cli):
    assert "inputs are x, a; --set" in cli("analyze", SMOOTHER[0], status=1).stderr
    assert not cli("analyze", *SMOOTHER).stderr


def test_check_says_when_the_missing_rate_is_at_fault(cli):
    assert "at 1 Hz" in cli("check", "y = x + y[n - round(0.1*fs)]/2", status=1).stderr
    assert "at 1 Hz" not in cli("check", "y = x + tanh(y) * fs", status=1).stderr
