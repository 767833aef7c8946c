"""Second names of parameters, the inner parts that lists leave out, and users' blocks."""

import re
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import flowdsp as fd
from flowdsp.files import catalogue, library
from flowdsp.files.schema import graph_schema
from flowdsp.model import registry

FRAMES = np.arange(6.0).reshape(2, 3)
INNER_PARTS = ["reference_line", "lms_monitor", "tree_delay", "g726_quantizer", "adpcm_predictor"]


def permuter(**given):
    graph = fd.Graph()
    graph.output("y", graph.add("permute", graph.input(shape=3), name="turn", **given))
    return graph


@pytest.mark.parametrize("name", ["indices", "order"])
def test_a_block_takes_either_name_and_is_saved_as_written(name, tmp_path):
    fd.save(permuter(**{name: [2, 0]}), tmp_path / "g.yaml")
    assert f"{name}: [2, 0]" in (tmp_path / "g.yaml").read_text()
    assert_array_equal(fd.simulate(fd.load(tmp_path / "g.yaml"), FRAMES)["y"], [[2, 0], [5, 3]])


@pytest.mark.parametrize("written", ["indices", "order"])
@pytest.mark.parametrize("changed", ["indices", "order"])
def test_a_simulator_sets_either_name(written, changed):
    simulator = fd.Simulator(permuter(**{written: [2, 0]}))
    simulator.set({f"turn.{changed}": [1, 1]})
    assert_array_equal(simulator.process(FRAMES)["y"], [[1, 1], [4, 4]])


@pytest.mark.parametrize("name", ["size", "block"])
def test_a_library_graph_takes_either_name(name, cli):
    x = np.zeros(16)
    assert fd.simulate(fd.load("dct_encode", **{name: 4}), x)["codes"].shape == (4, 4)

    outer = fd.Graph()
    outer.output("y", outer.add("dct_encode", outer.input(), **{name: 8}))
    assert fd.simulate(outer, x)["y"].shape == (2, 8)

    simulator = fd.Simulator(fd.load("dct_encode"))
    simulator.set(**{name: 2})
    assert simulator.process(x)["codes"].shape == (8, 2)

    assert "[5]" in cli("check", "dct_encode", "--set", f"{name}=5").stdout


@pytest.mark.parametrize("name", ["level", "k"])
def test_a_sweep_varies_and_measures_either_name(name, cli):
    Path("g.yaml").write_text(
        "params: {k: 1}\naliases: {level: k}\ndefaults: {samples: 2}\noutputs: [y]\n"
        "blocks: {y: {type: constant, value: level}}"
    )
    table = fd.sweep(
        fd.load("g.yaml"), {name: [2, 3]}, measure={"m": f"rms(y) * {name}"}, workers=1
    )
    assert_allclose(table["m"], [4, 9])


def test_an_expression_may_use_an_alias():
    graph = fd.load("spectrum_analyser", frame_size=16, fft_size="2 * frame_size")
    assert fd.simulate(graph)["amplitude"].shape[1:] == (17,)


@pytest.mark.parametrize(
    "give_both",
    [
        lambda: permuter(indices=[0], order=[0]),
        lambda: fd.load("dct_coder", block=4, size=4),
        lambda: fd.Graph().add("dct_encode", "x", block=4, size=4),
        lambda: fd.Simulator(fd.load("dct_coder")).set(block=4, size=4),
        lambda: fd.Simulator(permuter(order=[0])).set({"turn.order": [1], "turn.indices": [1]}),
        lambda: fd.sweep(fd.load("dct_coder"), {"block": [4], "size": [8]}, workers=1),
    ],
)
def test_giving_both_names_is_an_error(give_both):
    with pytest.raises(fd.FlowError, match=r"are the same parameter.*Give only '(size|indices)'"):
        give_both()


def test_both_names_in_a_file_or_on_the_command_line_are_an_error(cli):
    Path("g.yaml").write_text("blocks:\n  a: {type: permute, indices: [0], order: [0]}")
    assert re.search(r"g\.yaml:2.*same parameter", cli("check", "g.yaml", status=1).stderr)
    both = ["--set", "size=4", "--set", "block=4"]
    assert "same parameter" in cli("check", "dct_coder", *both, status=1).stderr


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (permuter, "'indices' is missing"),
        (lambda: permuter(indexes=[0]), "Did you mean 'indices'"),
        (lambda: fd.simulate(permuter(indices=[0.5]), FRAMES), "'indices' must be"),
        (lambda: fd.simulate(permuter(order=[0.5]), FRAMES), "'order' must be"),
        (lambda: fd.load("dct_coder", sise=4), "Did you mean 'size'"),
        (lambda: fd.simulate(fd.load("mdct_coder", size=15)), "'block' is the parameter 'size'"),
    ],
)
def test_errors_use_the_taught_name_unless_the_other_was_written(mistake, message):
    with pytest.raises(fd.FlowError, match=message):
        mistake()


def test_the_reference_teaches_one_meaning_for_each_name():
    kinds = {}
    for definition in catalogue.built_in_types().values():
        for param in definition.parameters.values():
            kinds.setdefault(param.taught_name, []).append(param.kind)
    assert all(kind.whole for kind in kinds["taps"] + kinds["order"] + kinds["length"])
    taught = {p.name for entry in catalogue.entries(inner_parts=True) for p in entry.parameters}
    assert "block" not in taught
    analyser = catalogue.describe("spectrum_analyser", fd.load("spectrum_analyser"))
    assert ("fft_size", "frame_size", "") in analyser.parameters


def test_the_library_gives_its_blocks_the_taught_names():
    for name in library.paths():
        for block, spec in fd.load(name).blocks.items():
            assert not spec.params_as_written.keys() & set(spec.aliases.values()), (name, block)


def test_the_schema_accepts_either_name_but_not_both_or_neither():
    schema = graph_schema()
    validator = jsonschema.Draft7Validator(schema)

    def is_valid(**given):
        return validator.is_valid({"blocks": {"a": {"type": "permute", **given}}})

    assert is_valid(indices=[0])
    assert is_valid(order=[0])
    assert not is_valid(indices=[0], order=[0])
    assert not is_valid()
    offered = schema["definitions"]["block"]["properties"]["type"]["anyOf"]
    assert not {each.get("const") for each in offered} & set(INNER_PARTS)


def test_inner_parts_are_listed_only_on_request(cli):
    usual, everything = cli("list").stdout, cli("list", "--all").stdout
    reference = catalogue.markdown()
    for name in INNER_PARTS:
        assert f"\n  {name} " not in usual
        assert f"### {name}\n" not in reference
        assert f"\n  {name} " in everything
        assert cli("list", name).stdout.startswith(f"{name} (Inner parts)")
    assert "\n  g726_encode " in usual


@pytest.fixture
def own_types(monkeypatch):
    """Let a test register block types that the other tests do not see."""
    monkeypatch.setattr(registry, "TYPES", dict(registry.TYPES))


def test_a_block_that_hides_a_library_graph_gets_a_warning_and_wins(own_types):
    with pytest.warns(fd.FlowWarning, match="'comb' hides the library graph"):

        @fd.block
        def comb(x):
            return 3 * x

    graph = fd.Graph()
    graph.output("y", graph.add("comb", graph.input()))
    assert_array_equal(fd.simulate(graph, [1.0, 2.0])["y"], [3, 6])


def test_a_parameter_may_be_named_like_these_mechanisms(own_types):
    @fd.block
    def weigh(x, *, is_inner_part=1, parameter_aliases=1, aliases=1):
        return x * is_inner_part * parameter_aliases * aliases

    inner = fd.Graph("inner", params={"aliases": 1})
    given = {"is_inner_part": 2, "parameter_aliases": 3, "aliases": "aliases"}
    inner.output("y", inner.add("weigh", inner.input(), **given))
    outer = fd.Graph()
    outer.output("y", outer.add(inner, outer.input(), aliases=5))
    assert_array_equal(fd.simulate(outer, [1.0])["y"], [30])
