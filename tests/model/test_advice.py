"""An error names the parameter that would mend it."""

import numpy as np
import pytest

import flowdsp as fd


@pytest.mark.parametrize(
    "kind, params, advice, mended",
    [
        ("variable_delay", {"max_length": 9}, "min_length of 1", {"min_length": 1}),
        (
            "variable_delay",
            {"max_length": 9, "interpolation": "cubic", "min_length": 1},
            "min_length of 2",
            {"min_length": 2},
        ),
        ("delay", {"length": 0}, "length of 1", {"length": 1}),
    ],
)
def test_a_loop_whose_delay_is_too_short(kind, params, advice, mended):
    def run(params):
        graph = fd.Graph()
        total = graph.add("add", graph.input("x"), "line")
        length = [graph.add("constant", value=3)] if kind == "variable_delay" else []
        graph.output("y", graph.add(kind, total, *length, name="line", **params))
        return fd.simulate(graph, np.ones(9))["y"]

    with pytest.raises(fd.FlowError, match=f"Give 'line' a {advice}"):
        run(params)
    assert run(params | mended).any()


@pytest.mark.parametrize("kind", ["split", "sum", "fft", "unframe", "window", "dwt", "mdct"])
def test_a_frame_block_behind_a_scalar_input(kind):
    graph = fd.Graph()
    graph.output("y", graph.add(kind, 2 * graph.input("x")))
    with pytest.raises(fd.FlowError, match=r"input 'x'.*shape: \[2\]"):
        fd.simulate(graph, np.ones((8, 2)))


def test_a_scalar_that_comes_from_no_input_gets_no_such_advice():
    graph = fd.Graph()
    graph.output("y", graph.add("split", graph.add("noise")))
    with pytest.raises(fd.FlowError, match="Feed it frames") as caught:
        fd.simulate(graph, samples=8)
    assert "shape" not in caught.value.fix
