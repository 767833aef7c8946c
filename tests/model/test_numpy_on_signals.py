"""NumPy's transforms and complex functions on signals, and what to use in place of the others."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import flowdsp as fd

FRAMES = np.random.default_rng(0).standard_normal((3, 6))


@pytest.mark.parametrize(
    "function",
    [
        np.fft.fft,
        np.fft.rfft,
        np.fft.irfft,
        lambda x: np.fft.ifft(x, 8, norm="ortho"),
        lambda x: np.fft.irfft(np.fft.rfft(x, n=7), n=7),
        lambda x: np.cumsum(x, axis=-1),
    ],
)
def test_a_function_of_each_frame(function):
    g = fd.Graph()
    g.output("y", function(g.input("x", shape=[6])))
    assert_allclose(fd.simulate(g, FRAMES)["y"], function(FRAMES), atol=1e-12)


@pytest.mark.parametrize("name", ["tanh", "tan", "sinh", "cosh", "log2", "log10"])
def test_a_function_of_a_complex_signal(name):
    x = np.array([0.3 - 2j, -1 + 0.5j, 1e-9j, 2 + 0j, 0.5j * np.pi, -30 + 40j])
    if name in ("tanh", "tan"):
        x = np.append(x, [900 + 1j, 1 - 900j])
    y = fd.simulate(fd.equations(f"y = {name}(x)"), x)["y"]
    assert_allclose(y, getattr(np, name)(x), rtol=1e-13)


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (lambda x: np.convolve(x, [1, 2]), "graph.add.'filter', x, b=h"),
        (np.cumsum, "accumulator"),
        (lambda x: np.fft.fft(x, norm="forward"), "no norm 'forward'"),
        (lambda x: np.arcsin(1j * x), "asin only of real signals"),
        (lambda x: x.graph.formula("hilbert(x)"), "Did you mean 'hilbert_transformer'"),
    ],
)
def test_a_refusal_says_what_to_use(function, advice):
    def run():
        g = fd.Graph()
        g.output("y", function(g.input("x")))
        fd.simulate(g, [1.0])

    with pytest.raises(fd.FlowError, match=advice):
        run()
