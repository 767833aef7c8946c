"""``file(...)`` in expressions and formulas."""

import os
from pathlib import Path

import numpy as np
import pytest
import soundfile

import flowdsp as fd
from flowdsp import limits
from flowdsp.files import list_files
from flowdsp.files.graph_reader import loads
from flowdsp.sweeps import workers

HEAD = "inputs: [x]\nparams: {source: h.txt, k: 1}\n"
WAYS = {
    "block": "outputs: [y]\nblocks: {y: {type: filter, b: file('h.txt'), in: x}}",
    "formula": "outputs: [y]\nblocks:\n  y: k * filter(x, b=file('h.txt', 'b'))",
    "output": "outputs:\n  y: filter(x, b=file('h.txt'))",
    "wire": "outputs: [y]\nblocks:\n  y: {type: real, in: \"filter(x, b=file('h.txt'))\"}",
    "param": "outputs: [y]\nblocks:\n  y: filter(x, b=file(source))",
    "for": "outputs: {y: sum(taps)}\nblocks:\n  taps:\n    formula: c * x[n-d] * file('h.txt')[0]\n"
    "    for: {c: file('h.txt'), d: range(3)}",
}
CLICK = [1.0, 0, 0]


@pytest.fixture(autouse=True)
def folder(cli):
    Path("fx").mkdir()
    Path("fx/h.txt").write_text("1 2 3")
    Path("h.txt").write_text("9 9 9")


def written(way="formula"):
    Path("fx/g.yaml").write_text(HEAD + WAYS[way])
    return fd.load("fx/g.yaml")


def response(graph):
    return fd.simulate(graph, CLICK, engine="reference")["y"].tolist()


def value(expression, fs=None):
    graph = loads(f'outputs: [y]\nblocks: {{y: {{type: constant, value: "{expression}"}}}}')
    return fd.simulate(graph, samples=1, fs=fs, engine="reference")["y"][0]


@pytest.mark.parametrize("way", WAYS)
def test_the_path_starts_at_the_graph_file(way, cli):
    graph = written(way)
    outer = fd.Graph()
    outer.output("y", outer.add(graph, outer.input()))
    Path("far").mkdir()
    fd.save(graph, "moved.yaml")
    fd.save(fd.load("moved.yaml"), "far/again.yaml")
    fd.save(outer, "outer.yaml")
    saved = map(fd.load, ("moved.yaml", "far/again.yaml", "outer.yaml"))
    for twin in (graph, outer, fd.Graph.from_networkx(graph.to_networkx()), *saved):
        assert response(twin) == [1, 2, 3]
    refused = cli("run", "outer.yaml", "-i", "h.txt", "-o", "fx/h.txt", status=1)
    assert "would overwrite" in refused.stderr


@pytest.mark.parametrize("way", ["block", "wire"])
def test_a_file_is_read_once_until_it_changes(way):
    graph = written(way)
    before = list_files._read.cache_info().misses
    for _ in range(2):
        assert fd.simulate(graph, CLICK)["y"].tolist() == [1, 2, 3]
    assert list_files._read.cache_info().misses == before + 1
    Path("fx/h.txt").write_text("4 5 60")
    assert fd.simulate(graph, CLICK)["y"].tolist() == [4, 5, 60]


def test_in_a_sweep_and_its_measure(monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    measure = {"m": "peak(y) + sum(file('h.txt'))"}
    table = fd.sweep(written(), {"k": [1, 2]}, CLICK, measure=measure, workers=2)
    assert list(table["m"]) == [9, 12]


def test_audio_at_another_rate():
    soundfile.write("room.wav", [[0.5, 0.25], [0, 0.125]], 8000)
    assert value("file('room.wav')[1]", 8000).tolist() == [0.25, 0.125]
    with pytest.warns(fd.FlowWarning, match="8000 Hz, but the graph runs at 16000 Hz"):
        value("file('room.wav', 'left')", 16000)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("file('absent.txt')", "cannot read"),
        ("file('fx')", "not a regular file"),
        ("file(3)", "a path in quotes"),
        ("file()", "a path in quotes"),
        ("file('h.txt')", "more than the 2 values"),
        ("file('long.wav')", "more than the 2 values"),
    ],
)
def test_refusals(expression, message, monkeypatch):
    soundfile.write("long.wav", np.zeros(3), 8000)
    monkeypatch.setattr(limits, "LIST_VALUES", 2)
    with pytest.raises(fd.FlowError, match=message):
        value(expression)


@pytest.mark.skipif(os.name != "posix", reason="it needs symbolic links")
def test_reads_can_be_confined_to_a_folder():
    Path("fx/link.txt").symlink_to("../h.txt")
    list_files.confine_to("fx")
    try:
        assert value("sum(file('fx/h.txt'))") == 6
        for path in ("h.txt", "fx/../h.txt", "fx/link.txt"):
            with pytest.raises(fd.FlowError, match="lies outside"):
                value(f"file('{path}')")
    finally:
        list_files.confine_to(None)
