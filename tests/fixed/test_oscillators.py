"""Oscillators in integers, against closed forms and the theory of rounding noise."""

import re

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.compiler.job import Job
from flowdsp.compiler.lowering import lower
from flowdsp.files.graph_reader import loads
from flowdsp.files.graph_writer import dumps
from flowdsp.fixed.block_roles import uses_floating_point
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Float
from flowdsp.model.elaborate import elaborate

FS, N = 8192, 8192
#: An odd number of periods, so that every phase comes once and every spur lies on a bin.
TONE = 1237
RADIANS = 2 * np.pi * (TONE * np.arange(N) % FS) / FS
WAVES = {
    "sine": np.sin,
    "cosine": np.cos,
    "phasor": lambda angle: np.exp(1j * angle),
    "square": signal.square,
    "pulse": lambda angle: (signal.square(angle) + 1) / 2,
    "sawtooth": lambda angle: signal.sawtooth(angle + np.pi),
    "triangle": lambda angle: signal.sawtooth(angle + np.pi / 2, 0.5),
}


def source(kind, **settings):
    g = fd.Graph(fs=FS)
    g.output("y", g.add(kind, name="wave", **{"frequency": TONE, **settings}))
    return g


def word(bits, frac):
    return {"format": {"bits": bits, "frac": frac}, "integer": True}


def program_nodes(graph):
    netlist = elaborate(graph)
    return lower(Job(netlist, list(netlist.outputs.values()), raw=True)).nodes


def assert_only_integers(graph):
    """Look at all but the `quantize` blocks at the inputs, which take real samples."""
    netlist = elaborate(graph)
    for instance in netlist.instances.values():
        if not instance.is_input and instance.spec.type != "quantize":
            assert not uses_floating_point(instance), instance.name


def largest_part(z):
    return max(abs(z.real).max(), abs(z.imag).max())


@pytest.mark.parametrize("kind", WAVES)
def test_a_quantized_source_is_within_a_step_and_has_no_floating_point(kind):
    fixed = loads(dumps(fd.quantize(source(kind, amplitude=0.7, phase=0.3), 16, samples=500)))
    assert not any(isinstance(node.type, Float) for node in program_nodes(fixed))
    y = fd.simulate(fixed, samples=N)["y"]
    assert largest_part(y - 0.7 * WAVES[kind](RADIANS + 0.3)) < 2.0**-15
    np.testing.assert_array_equal(fd.simulate(fixed, samples=20, engine="reference")["y"], y[:20])


@pytest.mark.parametrize("bits", [4, 7, 8, 12, 16, 17, 24, 26, 32, 44])
def test_noise_and_spurs_suit_the_word(bits):
    amplitude = 1 - 2.0 ** (1 - bits)
    graph = source("sine", amplitude=amplitude, **word(bits, bits - 1))
    y = fd.simulate(graph, samples=N)["y"]
    assert abs(y - amplitude * np.sin(RADIANS)).max() < 2.0 ** (1 - bits)
    power = abs(np.fft.rfft(y)) ** 2
    rest = np.delete(power, TONE)
    # Rounding alone leaves 6.02 bits + 1.76 dB, and its worst spur lies well below that.
    assert 10 * np.log10(power[TONE] / rest.sum()) > 6.02 * bits + 1.76 - 1.5
    assert 10 * np.log10(power[TONE] / rest.max()) > 6.02 * bits + 6
    tables = [node.args[0] for node in program_nodes(graph) if node.op == Op.TAKE]
    assert 1 <= len(tables) <= 1 + bits / 8
    assert max(table.size for table in tables) <= 256


def test_the_phase_holds_for_a_million_samples():
    graph = source("sine", frequency=1000.1, amplitude=0.9, **word(16, 15))
    n = np.arange(10**6)
    expected = 0.9 * np.sin(2 * np.pi * (10001 * n % (10 * FS)) / (10 * FS))
    assert abs(fd.simulate(graph, samples=len(n))["y"] - expected).max() < 2.0**-15


@pytest.mark.parametrize("amplitude", [0, -300.0, 0.3 - 0.4j, [1, -0.25]])
def test_any_amplitude(amplitude):
    frac = 6 if np.max(np.abs(amplitude)) > 1 else 14
    y = fd.simulate(source("cosine", amplitude=amplitude, **word(16, frac)), samples=300)["y"]
    assert largest_part(y - np.multiply.outer(np.cos(RADIANS[:300]), amplitude)) < 2.0**-frac


def test_a_slow_wave_gets_room_for_its_peak():
    fixed = fd.quantize(source("sine", frequency=0.1, amplitude=3), 16, samples=500)
    assert fd.simulate(fixed, samples=3 * FS)["y"].max() == 3


def test_a_format_alone_rounds_the_exact_wave_until_it_is_quantized():
    graph = source("sine", amplitude=0.9, format="Q15")
    rounded = np.round(0.9 * np.sin(RADIANS) * 2**15) / 2**15
    np.testing.assert_array_equal(fd.simulate(graph, samples=N)["y"], rounded)
    assert_only_integers(fd.quantize(graph, 16, samples=500))
    assert_only_integers(fd.quantize(graph, snr=60, samples=500))
    with pytest.raises(fd.FlowError, match="needs a fixed-point format"):
        fd.simulate(source("sine", integer=True), samples=1)


def test_a_mixer_is_integers_from_end_to_end(tmp_path):
    graph = fd.equations("y = x * phasor(frequency=f)", f=TONE, fs=FS)
    x = np.random.default_rng(0).uniform(-0.9, 0.9, 1000)
    fixed = fd.quantize(graph, 16, inputs=x)
    assert_only_integers(fixed)
    assert largest_part(fd.simulate(fixed, x)["y"] - x * np.exp(1j * RADIANS[:1000])) < 2.0**-13
    fd.export_c(fixed, tmp_path)
    code = re.sub(r"(?s)/\*.*?\*/|//[^\n]*", "", (tmp_path / f"{fixed.name}.c").read_text())
    assert not re.search(r"\b(float|double|__int128)\b", code)


def test_an_fm_modulator_is_integers_from_end_to_end():
    g = fd.Graph(fs=48000)
    nco = g.add("nco", g.input("x"), center=10000, phase=1, name="nco")
    g.output("y", nco)
    g.output("angle", "nco.phase")
    x = np.round(3000 + 2000 * np.sin(0.05 * np.arange(4000)))
    report = fd.fixed.quantize_report(g, 16, inputs=x)
    assert not report.problems
    assert_only_integers(report.graph)
    result = fd.simulate(report.graph, x)
    expected = np.exp(1j * (1 + 2 * np.pi * np.cumsum([0, *(10000 + x[:-1])]) / 48000))
    assert largest_part(result["y"] - expected) < 2.0**-14
    assert abs(np.angle(np.exp(1j * result["angle"]) / expected)).max() < 2.0**-13
