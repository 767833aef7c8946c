"""From a linear graph to its equations, and from those to the same response."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.structures.filters import STRUCTURES


def round_trip(graph, x):
    again = fd.equations(fd.analysis.analyze(graph).equations())
    (output,) = again.outputs
    return fd.simulate(again, x, engine="reference")[output]


@pytest.mark.parametrize("structure", STRUCTURES)
def test_every_structure(structure, x):
    is_fir = structure in ("transversal", "linear_phase")
    b, a = (signal.firwin(15, 0.3), [1]) if is_fir else signal.ellip(5, 1, 40, 0.3)
    found = round_trip(fd.realize((b, a), structure), x)
    np.testing.assert_allclose(found, signal.lfilter(b, a, x), atol=1e-10)


def test_the_structure_and_its_names_stay():
    graph = fd.realize(([1, 2], [1, -0.5]), "direct2")
    assert (
        fd.analysis.analyze(graph).equations() == "w[n] = x[n] + 0.5*w[n-1]\ny[n] = w[n] + 2*w[n-1]"
    )
    text = "u[n] = -3*x[n]\nv[n] = u[n-2] - 0.25*v[n-1]\ny[n] = v[n] - u[n]"
    assert fd.analysis.analyze(fd.equations(text)).equations() == text


def test_a_long_sum_is_split(x):
    b = np.random.default_rng(1).normal(size=400)
    graph = fd.realize((b, [1]), "transversal")
    assert 1 < fd.analysis.analyze(graph).equations().count("=") < 6
    np.testing.assert_allclose(round_trip(graph, x[:30]), signal.lfilter(b, 1, x[:30]), atol=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_random_graphs_with_odd_names(seed, x):
    chance = np.random.default_rng(seed)
    odd = [
        "n",
        "t",
        "e",
        "pi",
        "fs",
        "if",
        "sum",
        "2nd",
        "a b",
        "a_b",
        "é",
        "_",
        "y",
        "gain",
        "add1",
    ]
    source, *names = map(str, chance.permutation(odd)[:8])
    graph = fd.Graph()
    graph.input(source)
    earlier = [source]
    for name in names:
        value = chance.normal() + (1j * chance.normal() if seed % 3 == 0 else 0)
        forward = graph.add("gain", earlier[-1], value=value)
        past = graph.add("delay", str(chance.choice(names)), length=int(chance.integers(1, 4)))
        back = graph.add("gain", past, value=0.05 * chance.normal())
        graph.add("add", [forward, back, f"-{chance.choice(earlier)}"], name=name)
        earlier.append(name)
    graph.output("out put", names[-1])
    expected = fd.simulate(graph, x[:30], engine="reference")["out put"]
    np.testing.assert_allclose(round_trip(graph, x[:30]), expected, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize(
    ("formula", "b"),
    [
        ("x", [1]),
        ("0*x", [0]),
        ("x[n-2]", [0, 0, 1]),
        ("sum([x, 2*x[n-1]] * [3, 4])", [3, 8]),
        ("((1 + 2j) * x).imag - x[n-1]", [2, -1]),
    ],
)
def test_wires_frames_and_complex_parts(formula, b, x):
    found = round_trip(fd.equations(f"y = {formula}"), x[:20])
    np.testing.assert_allclose(found, signal.lfilter(b, 1, x[:20]), atol=1e-12)
