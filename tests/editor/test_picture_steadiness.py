"""A small edit must be a small change of the picture, and a pin must move only its own block."""

import random
from pathlib import Path

import numpy as np
import pytest
from diagram_checks import faults

import flowdsp as fd
from flowdsp.editor import edits
from flowdsp.editor.picture import picture
from flowdsp.files import library
from flowdsp.files.graph_reader import loads

USER_GRAPHS = Path(__file__).parents[1] / "formulas" / "user_graphs"
LIBRARY = "noise_canceller speech_bandpass edge_detector adaptive_threshold rt_downsample".split()
LIBRARY += "hilbert_transformer".split()


def centres(found):
    return {block.id: block.centre for block in found.blocks}


def moves(before, after):
    """Return how far each block has moved on a page that pans by the picture's `shift`."""
    old, new = centres(before), centres(after)
    return {key: tuple(np.subtract(new[key], old[key]) - after.shift) for key in old if key in new}


def share_reordered(before, after):
    """Return the share of pairs of blocks that changed places, left to right or top to bottom."""
    old, new = centres(before), centres(after)
    a, b = (np.array([each[key] for key in old if key in new]) for each in (old, new))
    reversed_pairs = (np.sign(a - a[:, None]) * np.sign(b - b[:, None]) < 0).any(axis=2)
    return reversed_pairs.sum() / (len(a) * (len(a) - 1))


def small_edits(text, found, chance):
    wires = [wire for wire in found.wires if wire.signal and isinstance(wire.key, int)]
    name = chance.choice([block.name for block in found.blocks if block.role == "block"])
    yield "label", edits.set_block_key(text, name, "label", "a much longer label")
    yield "add", edits.add_block(text, "abs")[0]
    yield "rename", edits.rename(text, name, "other")
    if wires:
        wire = chance.choice(wires)
        yield "insert", edits.insert_on_wire(text, "abs", wire.signal, wire.block, wire.key)
        yield "cut", edits.disconnect(text, wire.block, wire.key)
        yield "rewire", edits.connect(text, chance.choice(wires).signal, wire.block, wire.key)


def test_small_edits_keep_the_order_of_the_blocks():
    chance = random.Random(1)
    paths = [library.paths()[name] for name in LIBRARY]
    paths += [
        USER_GRAPHS / f"{name}.yaml" for name in ("wired/pll", "wired/widener", "formulas/pid")
    ]
    shares = {}
    for path in paths:
        text = path.read_text()
        before = picture(text, path.parent)
        for kind, edited in small_edits(text, before, chance):
            after = picture(edited, path.parent, previous=before)
            shares.setdefault(kind, []).append(share_reordered(before, after))
            if kind == "add":
                assert set(moves(before, after).values()) == {(0, 0)}
    for kind in ("label", "add", "rename", "cut"):
        assert max(shares[kind]) < 0.02, kind
    for kind in ("insert", "rewire"):
        assert np.mean(shares[kind]) < 0.05, kind


def test_a_biquad_that_is_wired_step_by_step_ends_in_its_textbook_shape():
    text = "inputs: [x]\noutputs: [y]\n"
    found = None
    steps = [("w", "add", "x"), ("w1", "delay", "w"), ("w2", "delay", "w1")]
    steps += [("a1", "gain", "w1"), ("w", 1, "a1"), ("a2", "gain", "w2"), ("w", 2, "a2")]
    steps += [("b0", "gain", "w"), ("y", "add", "b0"), ("b1", "gain", "w1"), ("y", 1, "b1")]
    steps += [("b2", "gain", "w2"), ("y", 2, "b2")]
    for name, kind_or_port, source in steps:
        is_new = isinstance(kind_or_port, str)
        if is_new:
            params = {"value": 0.25} if kind_or_port == "gain" else {}
            text, _ = edits.add_block(text, kind_or_port, name, params)
            found = picture(text, ".", previous=found)
        text = edits.connect(text, source, name, 0 if is_new else kind_or_port)
        found = picture(text, ".", previous=found)
    assert found.problems == []
    at = {key.removeprefix("block-"): centre for key, centre in centres(found).items()}
    assert at["a1"][0] == at["a2"][0] < at["w1"][0] == at["w2"][0] < at["b1"][0] == at["b2"][0]
    assert at["b0"][1] < at["a1"][1] == at["b1"][1] < at["a2"][1] == at["b2"][1]


def test_places_survive_a_moment_in_which_the_text_is_not_yaml():
    text = library.paths()["adaptive_threshold"].read_text()
    whole = picture(text, ".")
    text = edits.disconnect(text, "before")
    cut = picture(text, ".", previous=whole)
    again = picture(text, ".", previous=picture(text + "[", ".", previous=cut))
    assert centres(again) == centres(cut) != centres(picture(text, "."))


@pytest.mark.parametrize("structure", ["direct2", "transposed2", "lattice"])
@pytest.mark.parametrize("kind", ["gain", "delay"])
def test_a_pinned_block_goes_where_it_is_dropped_and_the_rest_stay(structure, kind, tmp_path):
    fd.save(fd.realize(([0.2, 0.4, 0.3], [1, -0.37, 0.2]), structure), tmp_path / "g.yaml")
    text = (tmp_path / "g.yaml").read_text()
    before = picture(text, tmp_path)
    block = next(block for block in before.blocks if block.type == kind)
    drop = block.centre[0] + 20, block.centre[1] + 300
    pinned = edits.pin(text, block.name, *before.pin_at(*drop))
    for after in (picture(pinned, tmp_path, previous=before), picture(pinned, tmp_path)):
        offsets = {
            key: tuple(np.subtract(centre, after.origin) + before.origin - centres(before)[key])
            for key, centre in centres(after).items()
        }
        assert offsets.pop(block.id) == (20, 300)
        assert set(offsets.values()) == {(0, 0)}
        assert len(after.wires) == len(before.wires)
    assert faults(fd.draw(loads(pinned)).layout) == []


def test_a_block_that_is_pinned_on_another_pushes_it_aside():
    text = library.paths()["speech_bandpass"].read_text()
    before = picture(text, ".")
    gains = [block for block in before.blocks if block.type == "gain"]
    pinned = edits.pin(text, gains[0].name, *before.pin_at(*gains[-1].centre))
    assert faults(fd.draw(loads(pinned)).layout) == []


def test_pins_that_clash_or_lie_far_off_still_give_a_picture():
    text = """
    inputs: [x]
    outputs: {y: c}
    blocks:
      a: {type: abs, in: x, at: [1, 1]}
      b: {type: abs, in: a, at: [1, 1]}
      c: {type: abs, in: b, at: [5000, -5000]}
    """
    found = picture(text, ".")
    assert [(problem.name, problem.line) for problem in found.problems] == [("b", 6)]
    assert len(found.wires) == 4 and max(found.width, found.height) < 2000
