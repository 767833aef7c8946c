"""Transforms, medians and running sums: right values, and the same bits from every back end."""

import subprocess
import sys

import numpy as np
import pytest
import scipy.fft
from c_programs import check_exports, needs_gcc
from random_graphs import same_bits
from scipy import ndimage

import flowdsp as fd
from flowdsp.backends.llvm.plan import Plan
from flowdsp.compiler.job import Job
from flowdsp.model.elaborate import Feed, elaborate

RNG = np.random.default_rng(0)
#: Every radix, as a first and as a last pass, and primes that need a convolution.
SIZES = [1, 2, 3, 4, 6, 8, 17, 20, 34, 49, 64, 143, 250, 441, 1009, 2048]


def hartley(x, axis):
    return (np.fft.fft(x.real, axis=axis) * (1 + 1j)).real


TRANSFORMS = {
    "fft(x, axis=0)": np.fft.fft,
    "ifft(x, axis=0)": np.fft.ifft,
    "fft(x, axis=0, one_sided=true)": np.fft.rfft,
    "dct(x, axis=0)": scipy.fft.dct,
    "idct(x, axis=0, orthonormal=true)": lambda x, axis: scipy.fft.idct(x, axis=axis, norm="ortho"),
    "hartley(x, axis=0)": hartley,
}


def graph_of(formulas, shape, is_complex=False, name="frames"):
    graph = fd.Graph(name)
    graph.input("x", shape=list(shape), complex=is_complex)
    for number, formula in enumerate(formulas):
        graph.output(f"y{number}", graph.formula(formula, name=f"f{number}"))
    return graph


def both_engines(graph, x):
    result = fd.simulate(graph, x)
    reference = fd.simulate(graph, x, engine="reference")
    for name in result:
        assert same_bits(result[name], reference[name]), name
    return list(result.values())


def assert_close(got, wanted):
    np.testing.assert_allclose(got, wanted, rtol=0, atol=3e-15 * np.abs(wanted).max())


@pytest.mark.parametrize("size", SIZES)
def test_transforms_of_real_frames(size):
    x = RNG.standard_normal((2, size))
    for got, peer in zip(
        both_engines(graph_of(TRANSFORMS, [size]), x), TRANSFORMS.values(), strict=True
    ):
        assert_close(got, peer(x, axis=1))


@pytest.mark.parametrize(
    "size, rest, channels", [(5, (3,), ()), (16, (2,), (3,)), (19, (), (2,)), (96, (11,), ())]
)
def test_transforms_of_complex_frames_with_further_axes_and_channels(size, rest, channels):
    x = RNG.standard_normal((2, size, *rest, *channels, 2)) @ [1, 1j]
    peers = {
        "fft(x, axis=0)": np.fft.fft(x, axis=1),
        "ifft(x, axis=0, size=12)": np.fft.ifft(x, 12, axis=1),
        "ifft(x, axis=0, one_sided=true)": np.fft.irfft(x, axis=1),
        "ifft(x, axis=0, one_sided=true, size=21)": np.fft.irfft(x, 21, axis=1),
        "dct(x, axis=0, orthonormal=true)": scipy.fft.dct(x, axis=1, norm="ortho"),
    }
    results = both_engines(graph_of(peers, (size, *rest), is_complex=True), x)
    for got, wanted in zip(results, peers.values(), strict=True):
        assert_close(got, wanted)


@pytest.mark.parametrize("size", [7, 12, 17])
def test_the_spectrum_of_a_real_frame_is_exactly_symmetric(size):
    (bins,) = fd.simulate(graph_of(["fft(x)"], [size]), -RNG.random((1, size)))["y0"]
    assert np.array_equal(bins[1:], bins[:0:-1].conj())
    assert np.angle(bins[0]) == np.pi


def test_an_overflow_in_an_fft_is_blamed_on_it():
    with pytest.raises(fd.FlowError, match="f0"):
        fd.simulate(graph_of(["fft(x)"], [256], is_complex=True), np.full((1, 256), 1e307 + 0j))


@pytest.mark.parametrize("size, border", [(1, "zeros"), (3, "edge"), (5, "wrap"), (7, "reflect")])
def test_medians(size, border):
    x = RNG.integers(0, 9, (1, 6, 41)).astype(float)
    graph = graph_of([f"median_filter(x, size={size}, border='{border}')"], x.shape[1:])
    mode = {"zeros": "constant", "edge": "nearest", "reflect": "mirror"}.get(border, border)
    assert np.array_equal(
        both_engines(graph, x)[0][0], ndimage.median_filter(x[0], size, mode=mode)
    )


def test_running_sums():
    x = RNG.standard_normal((2, 5, 37, 3, 2)) @ [1, 1j]
    graph = graph_of(["running_sum(x)", "running_sum(x, axis=1)"], (5, 37), is_complex=True)
    for axis, got in enumerate(both_engines(graph, x), 1):
        assert np.array_equal(got, np.cumsum(x, axis))


@needs_gcc
def test_they_export_as_c_with_the_same_bits(tmp_path):
    on_pictures = ["median_filter(x)", "median_filter(x, size=6)", "running_sum(x, axis=1)"]
    graphs = [
        graph_of(TRANSFORMS, [120], name="real_frames"),
        graph_of(["fft(x, axis=0)", "ifft(x, axis=0, size=77)"], [17, 2], True, "complex_frames"),
        graph_of([*on_pictures, "dct(x, axis=[0, 1])"], [8, 18], name="pictures"),
    ]
    check_exports(tmp_path, [fd.export_c(graph, tmp_path) for graph in graphs])


def test_a_chain_of_large_frames_reuses_its_memory():
    chain = "x"
    for _ in range(12):
        chain = f"running_sum({chain})"
    netlist = elaborate(graph_of([chain], [1000]), None, {"x": Feed(shape=(1000,))})
    plan = Plan(Job(netlist, list(netlist.outputs.values())))
    assert plan.memory.scratch.size == 2 * 8000


LARGE_MEDIANS = """
import threading
import numpy as np
import flowdsp as fd

def run():
    graph = fd.Graph()
    graph.output("y", graph.add("median_filter", graph.input("x", shape=[2, 4]), size=32))
    print(fd.simulate(graph, np.ones((1, 2, 4, 16)))["y"].max())

threading.stack_size(2**20)
threading.Thread(target=run).start()
"""


def test_a_large_median_of_many_channels_fits_a_small_stack():
    done = subprocess.run([sys.executable, "-c", LARGE_MEDIANS], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "0.0\n"), done.stderr


@pytest.mark.parametrize("shape, channels", [((9, 43), ()), ((7, 1), (3,)), ((1, 1), ())])
def test_large_medians_in_a_row(shape, channels):
    x = RNG.standard_normal((2, *shape, *channels))
    inner = "median_filter(x, size=7, border='edge')"
    graph = graph_of([f"median_filter({inner}, size=7, border='edge')"], shape)
    wanted = x
    for _ in range(2):
        wanted = ndimage.median_filter(wanted, 7, mode="nearest", axes=(1, 2))
    assert same_bits(fd.simulate(graph, x)["y0"], wanted)


def test_a_large_median_of_a_delay_line_in_segments():
    picture = "reshape(tapped_delay(x, taps=8), shape=[2, 4])"
    graph = fd.equations(f"y = median_filter({picture}, size=7, border='wrap')")
    x = RNG.standard_normal(400)
    lines = np.lib.stride_tricks.sliding_window_view(np.r_[np.zeros(7), x], 8)[:, ::-1]
    wanted = ndimage.median_filter(lines.reshape(-1, 2, 4), 7, mode="wrap", axes=(1, 2))
    assert same_bits(fd.simulate(graph, x)["y"], wanted)
