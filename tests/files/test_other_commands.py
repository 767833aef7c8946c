"""`flowdsp check`, `list`, `copy`, `schema` and `completion`."""

import json
import re
from pathlib import Path

import jsonschema
import pytest
from click.testing import CliRunner

import flowdsp as fd
from flowdsp.cli.main import main
from flowdsp.files import catalogue, library, yaml_text
from flowdsp.files.schema import graph_schema

ROOT = Path(__file__).resolve().parents[2]
FROZEN = Path(__file__).parent / "version1" / "every_key.yaml"


def test_version(cli):
    assert cli("--version").stdout == f"flowdsp {fd.__version__}\n"


def test_check_shows_the_ports(cli):
    result = cli("check", FROZEN)
    assert result.stderr == ""
    assert "input  pair: real[2], at 4000 Hz, optional" in result.stdout
    assert "output fixed: fixed(8, 2), at 8000 Hz" in result.stdout


@pytest.mark.parametrize(
    ("extra", "status", "message"),
    [
        ("", 0, "warning: g.yaml:5: 'idle' reaches no output"),
        ("show: {z: last}", 0, "unknown signal 'z'"),
        ("show: {x: {as: text, size: 3}}", 1, "no option 'size'"),
        ("measures: {level: rms(z)}", 1, "unknown signal 'z'"),
        ("defaults: {duration: -1}", 1, "'duration' must be"),
        ("  bad: {type: gain, in: x}", 1, "g.yaml:6: block 'bad'"),
    ],
)
def test_check_finds_mistakes(cli, extra, status, message):
    Path("g.yaml").write_text(
        "inputs: {x: {default: tone}}\noutputs: [x]\nblocks:\n"
        f"  tone: {{type: sine, frequency: 0.1}}\n  idle: {{type: delay, in: x}}\n{extra}"
    )
    assert message in cli("check", "g.yaml", status=status).stderr


@pytest.mark.parametrize(
    ("block", "extra", "is_idle"),
    [
        ("m", "measures: {level: rms(x)}", True),
        ("rms", "measures: {level: rms(x)}", True),
        ("m", "measures: {level: rms(m)}", False),
        ("m", "measures: {level: \"rms('m.y')\"}", False),
        ("a/b", "measures: {level: \"rms('a/b')\"}\nshow: {a/b: last}", False),
    ],
)
def test_check_counts_a_block_as_used_only_if_a_measure_reads_it(cli, block, extra, is_idle):
    Path("g.yaml").write_text(
        f"inputs: [x]\noutputs: [x]\nblocks:\n  {block}: {{type: delay, in: x}}\n{extra}"
    )
    expected = f"warning: g.yaml:4: '{block}' reaches no output\n" if is_idle else ""
    assert cli("check", "g.yaml").stderr == expected


def test_list_names_everything(cli):
    # In a narrow terminal a summary goes on in lines that are indented further.
    names = set(re.findall(r"^  (\S+)", cli("list", "--all").stdout, re.MULTILINE))
    assert names == {*catalogue.built_in_types(), *library.paths()}
    found = cli("list", "--search", "ECHO").stdout
    assert "single_echo" in found
    assert "multiply" not in found
    assert "moving_average" in cli("list", "--search", "average moving").stdout
    assert "compressor" not in cli("list", "--search", "hold").stdout  # it has a threshold


def test_list_describes_one_type(cli):
    assert "length (1)" in cli("list", "Delay").stdout
    assert "decay (0.5)" in cli("list", "echo").stdout
    assert "Did you mean 'delay'" in cli("list", "dealy", status=1).stderr


def test_the_block_reference_is_current():
    written = (ROOT / "docs" / "blocks.md").read_text(encoding="utf-8")
    current = written == catalogue.markdown()
    assert current, "run: flowdsp list --markdown > docs/blocks.md"


def test_copy(cli):
    cli("copy", "echo")
    assert Path("echo.yaml").read_text() == library.paths()["echo"].read_text()
    assert cli("run", "echo.yaml").stdout == cli("run", "echo").stdout
    assert "exists" in cli("copy", "comb", "-o", "echo.yaml", status=1).stderr
    cli("copy", "comb", "-o", "echo.yaml", "--force")
    assert Path("echo.yaml").read_text() == cli("copy", "comb", "-o", "-").stdout
    assert "block type" in cli("copy", "gain", status=1).stderr
    assert "Did you mean 'echo'" in cli("copy", "eco", status=1).stderr


@pytest.fixture(scope="module")
def schema():
    return graph_schema()


def test_the_schema_command_prints_a_valid_schema(cli, schema):
    assert json.loads(cli("schema").stdout) == schema
    jsonschema.Draft7Validator.check_schema(schema)


def test_the_library_fits_the_schema(schema):
    block = schema["definitions"]["block"]
    rules = {rule["if"]["properties"]["type"]["const"]: rule for rule in block["allOf"]}
    for path in [FROZEN, *library.paths().values()]:
        text = path.read_text(encoding="utf-8")
        # Only the rules for the types in a file can apply, and trying all would take long.
        used = [rules[name] for name in set(re.findall(r"type: *(\w+)", text)) & rules.keys()]
        fields = block["properties"] | {"type": {"type": "string"}}
        smaller = schema["definitions"] | {"block": block | {"allOf": used, "properties": fields}}
        validator = jsonschema.Draft7Validator(schema | {"definitions": smaller})
        document = yaml_text.parse(text, path.name)
        assert not [(path.name, error.message) for error in validator.iter_errors(document)]


@pytest.mark.parametrize(
    "document",
    [
        {"block": {}},
        {"flowdsp": 2},
        {"blocks": {"a": {"value": 1}}},
        {"blocks": {"a": {"type": "gain"}}},
        {"blocks": {"a": {"type": "delay", "lenght": 1}}},
        {"blocks": {"a": {"type": "delay", "length": [1]}}},
        {"blocks": {"a": {"type": "echo", "decoy": 1}}},
        {"blocks": {"a": {"type": "delay", "format": {"frac": 1}}}},
        {"graphs": {"inner": {"inputs": {"x": {"size": 2}}}}},
    ],
)
def test_the_schema_rejects_mistakes(schema, document):
    assert not jsonschema.Draft7Validator(schema).is_valid(document)


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_the_completion_script(cli, shell):
    assert f"_FLOWDSP_COMPLETE={shell}_complete" in cli("completion", shell).stdout


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("run single_e", "plain,single_echo"),
        ("run echo --flush-t", "plain,--flush-to-zero"),
        ("run echo -i rec", "file,rec"),
        ("list variable_d", "plain,variable_delay"),
    ],
)
def test_completions(typed, offered):
    words = {"COMP_WORDS": f"flowdsp {typed}", "COMP_CWORD": str(len(typed.split()))}
    result = CliRunner().invoke(main, env={"_FLOWDSP_COMPLETE": "bash_complete", **words})
    assert result.stdout.split() == [offered]


@pytest.mark.parametrize(
    "command",
    [
        "sweep f.yaml --set b=@b.csv --vary fs=1,2 --measure rms(y) -o b.csv",
        "sweep f.yaml --vary b=1,@b.csv --measure rms(y) -o b.csv",
        "quantize f.yaml --set b=@b.csv --bits 16 -o b.csv",
    ],
)
def test_no_output_replaces_a_list_of_coefficients(cli, command):
    Path("b.csv").write_text("1,2,3\n")
    Path("f.yaml").write_text(
        "params: {b: [1]}\ninputs: [x]\noutputs: {y: f}\nblocks: {f: {type: filter, b: b, in: x}}"
    )
    assert "would overwrite an input" in cli(*command.split(), status=1).stderr
    assert Path("b.csv").read_text() == "1,2,3\n"


def test_a_hidden_signal_is_plotted_when_it_is_probed(cli):
    Path("g.yaml").write_text(
        "outputs: {y: s, covert: s}\nshow: {covert: hidden}\nblocks: {s: {type: step}}"
    )
    for probe in ([], ["--probe", "covert"]):
        cli("run", "g.yaml", "--samples", 8, "--plot", "p.svg", *probe)
        assert ("covert" in Path("p.svg").read_text()) == bool(probe)


def test_quantize_does_not_overwrite_an_included_graph(cli, tmp_path):
    inner = "inputs: [x]\noutputs: [y]\nblocks: {y: {type: gain, value: 0.3, in: x}}\n"
    (tmp_path / "inner.yaml").write_text(inner)
    (tmp_path / "outer.yaml").write_text(inner.replace("gain, value: 0.3", "inner.yaml"))
    refused = cli("quantize", "outer.yaml", "--bits", 8, "-o", "inner.yaml", status=1)
    assert "would overwrite an input" in refused.stderr
    assert (tmp_path / "inner.yaml").read_text() == inner


@pytest.mark.parametrize(
    ("block", "hinted"),
    [("fir, band: lowpass, cutoff: 900, taps: 11", True), ("gain, value: Hz", False)],
)
def test_check_names_its_default_rate_only_when_a_frequency_is_at_fault(
    cli, tmp_path, block, hinted
):
    path = tmp_path / "no_rate.yaml"
    path.write_text(f"inputs: [x]\noutputs: [y]\nblocks:\n  y: {{type: {block}, in: x}}\n")
    message = cli("check", str(path), status=1).stderr
    assert "block 'y'" in message
    assert ("checked at 1 Hz" in message) == hinted
