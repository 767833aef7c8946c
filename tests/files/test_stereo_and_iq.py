"""Frames of channels and complex signals, from files through the commands and back to files."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

import flowdsp as fd
from flowdsp.files.graph_reader import loads

WIDENER = """
params: {width: 1.5}
inputs: {x: {shape: [2]}}
outputs: {y: out}
blocks:
  lr:   {type: split, in: x}
  mid:  {type: add, in: [lr.y0, lr.y1]}
  side: {type: add, in: [lr.y0, -lr.y1]}
  m:    {type: gain, value: 0.5, in: mid}
  s:    {type: gain, value: 0.5 * width, in: side}
  l:    {type: add, in: [m, s]}
  r:    {type: add, in: [m, -s]}
  out:  {type: join, in: [l, r]}
"""
MODULATOR = """
fs: 48000
inputs: [x]
outputs: [iq]
blocks:
  iq: exp(1j * accumulator(resample(x, to=240000) * (2*pi * 75000 / 240000)))
"""
DEMODULATOR = """
fs: 240000
inputs: {x: {complex: true}}
outputs: [y]
blocks:
  y: resample(angle(x * conj(x[n-1])) * (240000 / (2*pi * 75000)), to=48000)
"""
HALF = "inputs: {x: {complex: true}}\noutputs: [y]\nblocks: {y: 0.5j * x}\n"
PAIRS = np.random.default_rng(0).integers(-8000, 8000, (800, 2)) / 2**15
IQ = PAIRS @ [1, 1j]


@pytest.fixture(autouse=True)
def files(cli):
    Path("widener.yaml").write_text(WIDENER)
    Path("half.yaml").write_text(HALF)
    soundfile.write("in.wav", PAIRS, 8000)


def check_widener(cli, path):
    cli("run", "widener.yaml", "-i", path, "-o", "wide.wav", "--sample-format", "float64")
    x, fs = soundfile.read(path)
    y, rate = soundfile.read("wide.wav")
    assert rate == fs
    np.testing.assert_allclose(y, x @ [[1.25, -0.25], [-0.25, 1.25]], atol=1e-15)


def test_the_widener_writes_stereo(cli):
    check_widener(cli, "in.wav")


def test_the_widener_on_a_recording(data, cli):
    check_widener(cli, data / "music" / "brahms_hungarian5_44k1_stereo.wav")


def test_an_iq_file_is_demodulated(cli):
    Path("mod.yaml").write_text(MODULATOR)
    Path("demod.yaml").write_text(DEMODULATOR)
    tone = 0.5 * np.sin(2 * np.pi * 1000 * np.arange(4800) / 48000)
    soundfile.write("tone.wav", tone, 48000)
    cli("run", "mod.yaml", "-i", "tone.wav", "-o", "iq.wav")
    assert soundfile.info("iq.wav").channels == 2
    assert "as I and Q" in cli("run", "demod.yaml", "-i", "iq.wav", "-o", "back.wav").stderr
    delay = (323 + 325) / 5  # half of each resampler's 647 and 651 taps, at five times the rate
    late = 0.5 * np.sin(2 * np.pi * 1000 * (np.arange(4800) - delay) / 48000)
    np.testing.assert_allclose(soundfile.read("back.wav")[0][500:], late[500:], atol=2e-4)


def test_iq_in_python():
    samples, _ = fd.read_signal("in.wav", complex=True)
    np.testing.assert_array_equal(samples, IQ)
    for given in (samples, fd.read_signal("in.wav")):
        np.testing.assert_array_equal(fd.simulate(loads(HALF), given)["y"], 0.5j * IQ)


def test_a_result_with_frames_is_written():
    fd.write_signal("out.flac", fd.simulate(fd.load("widener.yaml", width=1), (PAIRS, 8000)))
    np.testing.assert_array_equal(soundfile.read("out.flac")[0], PAIRS)


def test_complex_frames_go_through_a_file(cli):
    Path("pair.yaml").write_text(HALF.replace("complex: true", "complex: true, shape: [2]"))
    frames = np.stack([IQ, IQ[::-1]], 1)
    fd.write_signal("four.wav", frames, 8000)
    cli("run", "pair.yaml", "-i", "four.wav", "-o", "y.npy")
    np.testing.assert_array_equal(np.load("y.npy"), 0.5j * frames)


def test_channels_that_are_not_iq(cli):
    assert "Q is 0" in cli("run", "half.yaml", "-i", "in.wav", "--column", "left").stderr
    refused = cli("run", "half.yaml", "-i", "in.wav", "--column", "0,1,0", status=1)
    assert "not pairs of I and Q" in refused.stderr
    with pytest.raises(fd.FlowError, match="cannot hold 9 channels"):
        fd.write_signal("nine.flac", np.zeros((4, 9)), 8000)


def test_sweeps(cli):
    for graph, key, x in (("widener.yaml", "width=1", PAIRS), ("half.yaml", "fs=8000", IQ)):
        table = cli(
            "sweep", graph, "-i", "in.wav", "--vary", key, "--measure", "peak(x)", "-o", "-"
        )
        assert float(table.stdout.splitlines()[1].split(",")[1]) == pytest.approx(abs(x).max())


def test_a_complex_input_is_kept():
    graph = fd.Graph()
    graph.output("y", graph.input(complex=True) * 0.5)
    fd.save(graph, "saved.yaml")
    for twin in (fd.load("saved.yaml"), fd.flatten(graph), fd.quantize(graph, bits=16)):
        np.testing.assert_array_equal(fd.simulate(twin, 2 * PAIRS)["y"], IQ)


@pytest.mark.parametrize("graph", ["widener.yaml", "half.yaml"])
def test_quantized_and_exported(cli, graph):
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    cli("quantize", graph, "-i", "in.wav", "--bits", 16, "-o", "fixed.yaml")
    cli("export", "fixed.yaml", "-i", "in.wav", "-o", "c", "--name", "f")
    subprocess.run("cc -Ic c/f.c c/test/f_test.c -lm -o check".split(), check=True)
    subprocess.run(["./check"], check=True)


def test_a_stereo_impulse_response_is_two_lists(cli):
    soundfile.write("room.wav", PAIRS[:5], 8000)
    Path("room.yaml").write_text(
        "params: {h: [[1], [1]], g: [1]}\ninputs: [x]\noutputs: [y]\n"
        "blocks: {y: '[filter(x, b=h[0]), filter(x, b=h[1]), filter(x, b=g)]'}"
    )
    np.save("click.npy", np.eye(5)[0])
    settings = ("--set", "h=@room.wav", "--set", "g=@room.wav:right")
    cli("run", "room.yaml", *settings, "--fs", 8000, "-i", "click.npy", "-o", "y.wav")
    np.testing.assert_array_equal(soundfile.read("y.wav")[0], PAIRS[:5, [0, 1, 1]])
    assert "two lists" in cli("check", "room.yaml", "--set", "g=@room.wav", status=1).stderr


def test_stereo_is_plotted_as_waves_with_spectra():
    graph = fd.load("widener.yaml")
    figure = fd.plot(fd.simulate(graph, (PAIRS, 8000)), inputs=(PAIRS, 8000), graph=graph)
    assert any("Frequency" in axes.get_xlabel() for axes in figure.axes)
