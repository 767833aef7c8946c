"""Seeded random edits on every library file, judged by the graph reader and the simulator."""

import difflib
import random
import re
import warnings

import numpy as np
import pytest
import yaml

import flowdsp as fd
from flowdsp.editor import edits
from flowdsp.editor.history import History
from flowdsp.files import library, yaml_text
from flowdsp.files.graph_reader import loads

EDITS_A_FILE = 3
ODD_TEXTS = ["a: b", "x # y", "{", "it's", 'say "no"', "two\nlines", "*star", "- 1", "1e3", "é, ü]"]
#: The refusals that a sound library file may meet. Each tells the user what to do instead.
FAIR_REFUSALS = "uses the copies of|cannot be passed in|names the signal|the 'for' of"


class Editor:
    """Each method makes one random edit, and returns the text and the names that it is about."""

    def __init__(self, text, rng):
        self.text = text
        self.rng = rng
        self.within = ()
        self.data = yaml_text.parse(text, "text")
        if self.data.get("graphs") and rng.random() < 0.3:
            self.within = (rng.choice(list(self.data["graphs"])),)
            self.data = self.data["graphs"][self.within[0]]
        self.blocks = self.data.get("blocks") or {}
        self.signals = [*self.data.get("inputs", ()), *self.blocks]
        self.block = rng.choice(list(self.blocks))
        self.new = f"new_{rng.randrange(10**6)}"

    def do(self, edit, *arguments, **keywords):
        return edit(self.text, *arguments, within=self.within, **keywords)

    def some_blocks(self):
        first = list(self.blocks).index(self.block)
        return list(self.blocks)[first : first + self.rng.randint(1, 4)]

    def a_wire(self):
        """Return a source, a block and a port, or None."""
        found = [
            (source.lstrip("-"), block, port)
            for block, body in self.blocks.items()
            if isinstance(body, dict) and not isinstance(signals := body.get("in", []), dict)
            for port, source in enumerate(signals if isinstance(signals, list) else [signals])
            if isinstance(source, str) and source.lstrip("-") in set(self.signals) - {block}
        ]
        return self.rng.choice(found) if found else None

    def add(self):
        return self.do(edits.add_block, "gain", params={"value": "max(1, 2)"})[0], []

    def add_input(self):
        return self.do(edits.add_input)[0], ["inputs"]

    def add_output(self):
        return self.do(edits.add_output, self.new, self.block)[0], ["outputs"]

    def label(self):
        label = self.rng.choice(ODD_TEXTS)
        text = self.do(edits.set_block_key, self.block, "label", label)
        graph = yaml_text.parse(text, "text")
        graph = graph["graphs"][self.within[0]] if self.within else graph
        assert graph["blocks"][self.block]["label"] == label
        return text, [self.block]

    def pin(self):
        name = self.rng.choice(self.signals)
        return self.do(edits.pin, name, 2, -1.5), [name]

    def set_param(self):
        name = self.rng.choice([*self.data.get("params", ()), self.new])
        return self.do(edits.set_param, name, "0.25"), [name, "params"]

    def remove_param(self):
        if self.within or not self.data.get("params"):
            return self.set_param()
        name = self.rng.choice(list(self.data["params"]))
        return self.do(edits.remove_param, name), [name, *self.data.get("aliases", ())]

    def rename(self):
        kinds = [("block", self.blocks)]
        kinds += [
            (kind, self.data.get(kind + "s")) for kind in ("input", "output", "param", "graph")
        ]
        kind, names = self.rng.choice([each for each in kinds if each[1]])
        old = self.rng.choice(list(names))
        return self.do(edits.rename, old, self.new, kind=kind), [old]

    def connect(self):
        if not (wire := self.a_wire()):
            return self.add()
        return self.do(edits.connect, self.rng.choice(self.signals), *wire[1:]), [wire[1]]

    def disconnect(self):
        if not (wire := self.a_wire()):
            return self.add()
        return self.do(edits.disconnect, *wire[1:]), [wire[1]]

    def insert(self):
        if not (wire := self.a_wire()):
            return self.add()
        return self.do(edits.insert_on_wire, "delay", *wire), [wire[1]]

    def delete(self):
        names = self.some_blocks()[: len(self.blocks) - 1]
        return self.do(edits.delete, names), names

    def paste(self):
        clipboard = self.do(edits.copy, self.some_blocks())
        return self.do(edits.paste, clipboard)[0], ["params", "inputs"]

    def group(self):
        names = self.some_blocks()
        return self.do(edits.group, names, self.new), names


KINDS = (
    "add add_input add_output label pin set_param remove_param rename rename connect disconnect "
    "insert delete paste group"
).split()


def entries_of(graph):
    """Yield the key and the value of each block, param and so on, and of each one-line section."""
    for key, section in graph.value:
        if key.value == "graphs":
            for _, local in section.value:
                yield from entries_of(local)
        elif isinstance(section, yaml.MappingNode) and not section.flow_style:
            yield from section.value
        elif key.value != "description":
            yield key, section


def check_other_lines(before, after, names, kind):
    """Every line that changed or went belongs to an entry that names what was edited."""
    about = re.compile("|".join(rf"\b{re.escape(name)}\d*\b" for name in names) or "(?!)")
    may_change = set()
    for key, value in entries_of(yaml.compose(before, getattr(yaml, "CLoader", yaml.Loader))):
        entry = before[key.start_mark.index : value.end_mark.index].rstrip()
        if about.search(entry):
            may_change.update(key.start_mark.line + k for k in range(entry.count("\n") + 1))
    old, new = before.splitlines(keepends=True), after.splitlines(keepends=True)
    for action, first, last, _, _ in difflib.SequenceMatcher(None, old, new, False).get_opcodes():
        for place in range(first, last) if action != "equal" else ():
            is_heading = re.fullmatch(r" *\w+:\r?\n", old[place])
            has_moved = kind == "group" and old[place].strip() in after
            assert place in may_change or is_heading or has_moved, old[place]


def loads_or_is_open(text, names):
    """Return whether a text loads. It may fail only for a port that the edit left open."""
    try:
        loads(text)
    except fd.FlowError as error:
        missing = re.fullmatch(r"unknown (?:signal|name) '(\w+?)\d*'", error.problem)
        assert missing, error
        assert missing[1] in (edits.UNCONNECTED, *(name.rstrip("0123456789") for name in names))
        return False
    return True


@pytest.mark.parametrize("name", library.paths())
def test_random_edits_leave_a_library_file_whole(name):
    rng = random.Random(name)
    original = library.paths()[name].read_text(encoding="utf-8")
    history = History(original)
    for kind in rng.sample(KINDS, EDITS_A_FILE):
        before = history.text
        try:
            after, names = getattr(Editor(before, rng), kind)()
        except fd.FlowError as error:
            assert kind == "group" and re.search(FAIR_REFUSALS, error.problem), error
            continue
        check_other_lines(before, after, names, kind)
        history.change(after)
        if not loads_or_is_open(after, names):
            assert kind in ("delete", "paste")
            assert history.undo() == before
    while history.can_undo:
        history.undo()
    assert history.text == original


def samples(text):
    graph = loads(text)
    noise = np.random.default_rng(1).uniform(-1, 1, 96)
    data = {name: noise for name in graph.inputs if not graph.wires(name)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fd.FlowWarning)
        result = fd.simulate(graph, data, samples=None if data else 96, engine="reference")
    return [result[name] for name in graph.outputs]


@pytest.mark.parametrize("name", ["echo", "comb", "allpass", "dc_blocker", "steepest_descent"])
def test_renaming_and_grouping_keep_the_samples(name):
    rng = random.Random(name)
    text = library.paths()[name].read_text(encoding="utf-8")
    expected = samples(text)
    for kind in ("rename", "group", "rename", "rename", "group"):
        text, _ = getattr(Editor(text, rng), kind)()
    blocks = list(edits.locate(text)["blocks"])
    grouped = edits.group(text, blocks[::2], "part")
    for edited in (grouped, edits.ungroup(grouped, "part")[0]):
        for found, wanted in zip(samples(edited), expected, strict=True):
            np.testing.assert_array_equal(found, wanted)
