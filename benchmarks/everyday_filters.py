"""Everyday diagrams with long filters, transforms or two rates, against NumPy, SciPy and soxr."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from everyday import FS, LENGTH, OTHER, X, checked
from overheads import python
from rows import Row
from scipy import signal

import flowdsp as fd
from flowdsp.files.graph_reader import loads

FM_RECEIVER = """
mixed = x * phasor(frequency=-carrier)
channel = downsample(filter(mixed, b=h), factor=8)
y = fm_discriminator(channel, deviation=deviation)
"""


def fm_receiver() -> Iterator[Row]:
    fs, carrier, deviation = 8 * FS, 91000, 5000
    t = np.arange(LENGTH) / fs
    x = np.cos(2 * np.pi * carrier * t + deviation / 1000 * np.sin(2 * np.pi * 1000 * t)) + 0.01 * X
    h = signal.firwin(101, 15000, fs=fs)

    def theirs() -> Any:
        phase = -2 * np.pi * carrier / fs * np.arange(LENGTH)
        # Given a complex signal, upfirdn would make the taps complex too, and do twice the work.
        i, q = (signal.upfirdn(h, x * wave(phase), down=8) for wave in (np.cos, np.sin))
        channel = (i + 1j * q)[: LENGTH // 8]
        y = np.zeros(len(channel))
        y[1:] = FS / (2 * np.pi * deviation) * np.angle(channel[1:] * channel[:-1].conj())
        return y

    graph = fd.equations(FM_RECEIVER, fs=fs, carrier=carrier, deviation=deviation, h=h)
    ours = checked(graph, x, [theirs])
    yield Row("FM receiver: mix, filter, decimate, angle", "NumPy and upfirdn", 5, ours, [theirs])


STFT = """
inputs: [x]
outputs: [y]
blocks:
  frames: window(frame(x, size=1024, hop=256), window='hann', periodic=true)
  y:      abs(fft(frames, one_sided=true))
"""


def stft() -> Iterator[Row]:
    window = signal.get_window("hann", 1024)

    def theirs() -> Any:
        frames = np.lib.stride_tricks.sliding_window_view(X, 1024)[::256]
        return np.abs(np.fft.rfft(frames * window))

    ours = checked(loads(STFT), X, [theirs])
    yield Row("STFT magnitudes, 1024 with hop 256", "numpy.fft.rfft", 1.3, ours, [theirs])


def room_response(taps: int) -> Any:
    """Return noise that dies away by 60 dB."""
    return 0.02 * OTHER[:taps] * np.logspace(0, -3, taps)


def room() -> Iterator[Row]:
    h = room_response(24000)
    work = "room response of 24,000 taps"

    def theirs() -> Any:
        return signal.oaconvolve(X, h)[:LENGTH]

    ours = checked(fd.equations("y = convolve(x, h=h)", h=h), X, [theirs])
    yield Row(work, "oaconvolve", 1.2, ours, [theirs])
    latency = 8192
    graph = fd.equations(f"y = convolve(x, h=h, latency={latency})", h=h)
    ours = checked(graph, X, [theirs], latency)
    yield Row(f"{work}, latency {latency}", "oaconvolve", None, ours, [theirs], is_counted=False)


def in_band(t: Any) -> Any:
    """Return tones that any good resampler from 48 to 44.1 kHz passes, at the times `t`."""
    return sum(np.sin(2 * np.pi * frequency * t) for frequency in (50, 1000, 7000, 15000)) / 4


def rate_change() -> Iterator[Row]:
    import soxr

    def with_soxr(x: Any) -> Any:
        return soxr.resample(x, FS, 44100, "HQ")

    t = np.arange(LENGTH) / FS
    simulator = fd.Simulator(fd.equations("y = resample(x, to=44100)", fs=FS))
    got = simulator.process(in_band(t))["y"]
    # soxr undoes its delay and flowdsp does not. The phase of the 50 Hz tone tells our delay,
    # which need not be whole samples, and soxr is given the tones that much later.
    settled = slice(44100, 11 * 44100 - 22050)
    probe = np.exp(-2j * np.pi * 50 / 44100 * np.arange(settled.start, settled.stop))
    delay = -np.angle(1j * (got[settled] @ probe)) / (2 * np.pi * 50)
    wanted = with_soxr(in_band(t - delay))
    assert abs(len(got) - len(wanted)) <= 1
    np.testing.assert_allclose(got[settled], wanted[settled], rtol=0, atol=1e-3)
    ours, theirs = partial(simulator.process, X), partial(with_soxr, X)
    yield Row("48 to 44.1 kHz, default quality", "soxr HQ", 1, ours, [theirs])


FIRST_CHUNK = """
import sys
import numpy as np
import flowdsp as fd
from flowdsp.files.graph_reader import loads

h = np.load(sys.argv[1])
simulator = fd.Simulator(fd.equations("y = convolve(x, h=h)", h=h, fs=48000))
assert np.allclose(simulator.process(np.ones(64))["y"], np.cumsum(h[:64]), rtol=0, atol=1e-8)
"""


def convolve_start() -> Iterator[Row]:
    """Each run is a new process, since a process keeps the code that it has compiled."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "room.npy"
        np.save(path, room_response(2 * FS))
        ours = python("-c", FIRST_CHUNK, str(path))
        ours()
        work = "convolve with a 2 s response: first sample, whole process"
        yield Row(work, "one second", 1, ours, [], seconds=1)


def convolve_chunks() -> Iterator[Row]:
    h = room_response(2 * FS)
    x = X[: 2**17]  # longer than the response, so that every partition takes part
    pieces = np.split(x, len(x) // 64)
    simulator = fd.Simulator(fd.equations("y = convolve(x, h=h)", h=h, fs=FS))

    def ours() -> Any:
        return [simulator.process(piece)["y"] for piece in pieces]

    wanted = signal.oaconvolve(x, h)[: len(x)]
    np.testing.assert_allclose(np.concatenate(ours()), wanted, rtol=0, atol=1e-8)
    work = f"convolve with a 2 s response: {len(pieces)} chunks of 64 samples"
    yield Row(work, "real time at 48 kHz", 10, ours, [], seconds=len(x) / FS)


def wired_interpolator() -> Iterator[Row]:
    h = 8 * signal.firwin(128, 1 / 8)
    taps = " + ".join(f"h[{k}] * stuffed[n-{k}]" for k in range(len(h)))
    graph = fd.equations(f"stuffed = upsample(x, factor=8); y = {taps}", h=h)

    def theirs() -> Any:
        return signal.upfirdn(h, X, up=8)[: 8 * LENGTH]

    work = f"upsample by 8, then {len(h)} taps wired by hand"
    yield Row(work, "upfirdn", None, checked(graph, X, [theirs]), [theirs])
