"""Random blocks are independent unless they are given the same seed."""

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.model.flatten import flatten

N = 4000


def side_by_side(*blocks):
    graph = fd.Graph(fs=8000)
    for k, (kind, params) in enumerate(blocks):
        graph.output(f"y{k}", graph.add(kind, name=f"n{9 - k}", **params))
    return graph


def rows(graph, **options):
    return np.array(list(fd.simulate(graph, samples=N, **options).values()))


def independent(signals):
    return abs(np.corrcoef(signals) - np.eye(len(signals))).max() < 0.08


def nested(**params):
    graph = fd.Graph("hiss", params=params)
    seed = {"seed": "seed"} if params else {}
    graph.output("y", graph.add("noise", **seed))
    return graph


def mixture():
    plain, with_param = nested(), nested(seed=0)
    kinds = ["noise", "noise", plain, plain, with_param, with_param, *["uniform_noise"] * 2]
    return side_by_side(*[(kind, {}) for kind in kinds])


def test_unseeded_blocks_are_independent_and_stay_the_same_when_saved_or_flattened(tmp_path):
    signals = rows(mixture())
    assert independent(signals)
    fd.save(mixture(), tmp_path / "g.yaml")
    np.testing.assert_array_equal(rows(fd.load(tmp_path / "g.yaml")), signals)
    np.testing.assert_array_equal(rows(flatten(mixture())), signals)


def test_a_lone_block_and_seeded_ones_keep_their_sequences():
    zero = rows(side_by_side(("noise", {"seed": 0})))[0]
    np.testing.assert_array_equal(rows(side_by_side(("noise", {}), ("uniform_noise", {})))[0], zero)
    found = rows(side_by_side(("noise", {}), ("noise", {"seed": 0}), (nested(seed=3), {"seed": 0})))
    np.testing.assert_array_equal(found[1:], [zero, zero])
    assert independent(found[:2])


def test_a_library_graph_used_twice():
    graph = fd.Graph()
    grey = graph.add("constant", value=np.full((96, 128), 128.0))
    for name in "ab":
        graph.output(name, graph.add("picture_noise", grey))
    assert independent([y.ravel() for y in fd.simulate(graph, samples=1).values()])


def test_each_seed_of_a_sweep_gives_every_block_a_new_sequence():
    assert independent(np.vstack([rows(mixture(), seed=seed) for seed in (0, 1)]))
    table = fd.sweep(side_by_side((nested(), {})), {"seed": [1, 2]}, samples=N, measure="last(y0)")
    wanted = [rows(side_by_side(("noise", {"seed": seed})))[0, -1] for seed in (1, 2)]
    assert table["last(y0)"].tolist() == wanted


def test_a_sweep_of_seeds_needs_a_random_block():
    with pytest.raises(fd.FlowError, match="seed"):
        fd.sweep(side_by_side(("step", {})), {"seed": [1]}, samples=9, measure="rms(y0)")


@pytest.mark.parametrize("seed", [None, 4])
def test_two_dithered_links_are_independent_and_each_subtracts_its_own(seed):
    graph = fd.Graph()
    level = graph.add("constant", value=0.1)
    for name in "ab":
        code = graph.add("adc", level, bits=8, dither=1)
        graph.output(name, graph.add("dac", code, bits=8, dither=1, hold=False))
    errors = (rows(graph, seed=seed) - 0.1) * 128
    assert independent(errors) and abs(errors).max() <= 0.5


def test_data_for_an_input_changes_no_other_noise():
    graph = fd.Graph()
    graph.input("x", default=graph.add("noise", name="a"))
    graph.output("y", graph.add("noise", name="b"))
    np.testing.assert_array_equal(fd.simulate(graph, np.zeros(N))["y"], rows(graph)[0])


def test_copies_and_formulas_are_independent(tmp_path):
    (tmp_path / "g.yaml").write_text(
        """
        outputs: {a: "copies[0]", b: "copies[1]", c: difference}
        blocks:
          copies: {type: noise, for: {k: [1, 2]}}
          difference: noise() - noise()
        """
    )
    signals = rows(fd.load(tmp_path / "g.yaml"))
    assert independent(signals) and signals[2].std() == pytest.approx(2**0.5, rel=0.05)
