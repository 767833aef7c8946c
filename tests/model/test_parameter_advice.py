"""A name that is right for another type, or in another place, leads to the one that works."""

import pytest

import flowdsp as fd


@pytest.mark.parametrize(
    ("kind", "name", "advice"),
    [
        ("comb", "gain_db", "Give 'gain' as a plain factor"),
        ("gain", "gain_db", "Give 'value' as a plain factor"),
        ("gain", "gain", "Did you mean 'value'"),
        ("filter", "coefficients", "Did you mean 'b'"),
        ("filter", "taps", "Did you mean 'b'"),
        ("fir", "size", "Did you mean 'taps'"),
        ("moving_average", "length", "Did you mean 'taps'"),
        ("delay", "samples", "Did you mean 'length'"),
        ("biquad", "b", "one by one: b0, b1, b2"),
        ("fir", "xyz", "gains, weights."),
    ],
)
def test_a_parameter_of_another_type(kind, name, advice):
    g = fd.Graph(fs=8000)
    with pytest.raises(fd.FlowError, match=f"no parameter '{name}'") as caught:
        g.output("y", g.add(kind, g.input("x"), **{name: 2}))
        fd.simulate(g, [1.0])
    assert advice in caught.value.fix


def test_a_block_type_is_not_taken_for_a_misspelt_graph():
    with pytest.raises(fd.FlowError, match="'fir' is a block type, not a graph"):
        fd.load("fir")
