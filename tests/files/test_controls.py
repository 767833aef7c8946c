"""The key `controls` of graph files."""

import jsonschema
import pytest
import yaml

import flowdsp as fd
from flowdsp.files.graph_reader import loads
from flowdsp.files.graph_writer import dumps
from flowdsp.files.schema import graph_schema
from flowdsp.model.controls import Control, controls_of
from flowdsp.model.scopes import scope_of

TEXT = """
params: {decay: 0.5, corner: 1000}
aliases: {cutoff: corner}
inputs: {x: {complex: true}}
outputs: {y: x}
controls:
"""
GOOD = TEXT + "  decay: [0, 0.99]\n  cutoff: {range: [20, fs / 2], scale: log, unit: Hz}\n"


def test_controls_are_kept_and_worked_out():
    graph = loads(GOOD)
    twins = [graph.copy(decay=0), loads(dumps(graph)), fd.Graph.from_networkx(graph.to_networkx())]
    for twin in twins:
        assert twin.controls == yaml.safe_load(GOOD)["controls"]
    assert controls_of(graph, scope_of(graph, {}, 8000)) == {
        "decay": Control(0, 0.99),
        "corner": Control(20, 4000, "log", None, "Hz"),
    }
    jsonschema.Draft7Validator(graph_schema()).validate(yaml.safe_load(GOOD))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("decai: [0, 1]", "unknown param 'decai'"),
        ("decay: 1", "range of two numbers"),
        ("decay: {scale: log}", "range of two numbers"),
        ("decay: [1, 0]", "lower end first"),
        ("decay: {range: [0, 1], scale: log}", "above 0"),
        ("decay: {range: [0, fs], scale: cubic}", "linear"),
        ("decay: {range: [0, 1], units: s}", "unknown key 'units'"),
        ("decay: {range: [0, 1], step: 0}", "step"),
    ],
)
def test_a_bad_control_is_refused_at_its_line(entry, message):
    with pytest.raises(fd.FlowError, match=message) as caught:
        loads(f"{TEXT}  {entry}\n")
    assert ":7" in str(caught.value)
