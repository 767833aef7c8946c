"""Plays a signal in a loop, a short piece at a time, and keeps the speakers safe."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flowdsp.analysis.linear.system import LinearSystem
from flowdsp.editor.setups import InputCache, InputData, Setup, graph_of
from flowdsp.engine.interface import Array
from flowdsp.engine.netlist_simulator import NetlistSimulator
from flowdsp.errors import FlowError, collected_warnings
from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.web.signal_data import NO_SHOW, probe_name, view_of
from flowdsp.render.web.traces import exact, is_audio

PIECE_SECONDS = 0.08
#: What is played stays within full scale, and each channel's RMS over a piece within this.
MOST_RMS = 0.3
#: A signal beyond this, 18 dB over full scale, is taken to have run away, and is muted.
RUNAWAY = 8.0
#: After limiting, the gain comes back by this factor in each piece.
_RECOVERY = 1.15
#: Above this order, finding the poles could leave a gap in the sound.
_MOST_CHECKED_ORDER = 64


class SpeakerGuard:
    """Turns loud pieces down. It sees each piece whole before any of it is heard."""

    def __init__(self) -> None:
        self.gain = 1.0

    def limited(self, piece: Array) -> Array:
        if not abs(piece).max(initial=0) < RUNAWAY:  # a NaN fails this too
            return np.zeros(piece.shape)
        peak = float(abs(piece).max(initial=0))
        rms = math.sqrt(np.square(piece).mean(axis=0).max()) if piece.size else 0
        allowed = min(1.0, 1 / max(peak, 1e-9), MOST_RMS / max(rms, 1e-9))
        start, self.gain = min(self.gain, allowed), min(self.gain * _RECOVERY, allowed)
        return piece * np.linspace(start, self.gain, len(piece))[:, None]


class LoopPlayer:
    """Runs on through the edits of a graph, with its state kept wherever the wiring allows.

    Attributes:
        _at: The place in the loop, in samples at fs.
        _muted: Why nothing is played until the next edit.
    """

    def __init__(self) -> None:
        self._inputs = InputCache()
        self._playing: tuple[Setup, str] | None = None
        self._simulator: NetlistSimulator | None = None
        self._data: dict[str, InputData] = {}
        self._at = 0
        self._full_scale = 1.0
        self._muted = ""
        self._guards = SpeakerGuard(), SpeakerGuard()

    def piece(self, setup: Setup, signal: str, from_start: bool) -> dict[str, Any]:
        """Return the next samples of a signal, and those of the input for the bypass."""
        if from_start:
            self._playing, self._simulator, self._at = None, None, 0
            self._guards = SpeakerGuard(), SpeakerGuard()
        with collected_warnings(), np.errstate(all="ignore"):
            if (setup, signal) != self._playing:
                self._follow(setup, signal)
            start = self._at
            wet, dry = self._next()
        assert self._simulator
        netlist = self._simulator.netlist
        if dry is not None:
            # A recording may be in volts or in a converter's codes, and that is no runaway.
            self._full_scale = abs(dry[np.isfinite(dry)]).max(initial=self._full_scale)
            wet, dry = wet / self._full_scale, dry / self._full_scale
        if not self._muted and not abs(wet).max(initial=0) < RUNAWAY:
            self._muted = f"'{signal}' goes far beyond full scale"
        wet = np.zeros(wet.shape) if self._muted else self._guards[0].limited(wet)
        return {
            "fs": netlist.hertz(self._ports[0]),
            "seconds": start / netlist.rates.fs,
            "channels": wet.shape[1],
            "samples": exact(wet),
            "bypass": None if dry is None else exact(self._guards[1].limited(dry)),
            "muted": self._muted,
            "limited": self._guards[0].gain < 0.9,
        }

    def _follow(self, setup: Setup, signal: str) -> None:
        graph = graph_of(setup)
        feeder = self._inputs.feeder(graph, setup, [signal])
        netlist = feeder.netlist
        port = netlist.outputs.get(signal) or netlist.find(signal)
        if not _is_audible(netlist, port):
            raise FlowError(f"'{signal}' is not audio", "Choose a real signal at an audio rate.")
        data = self._inputs.data(graph, setup)
        for name in feeder.lacking:
            data = data | {name: InputData(feeder.recordings[name].read(1), None)}
        inputs = [p for p in netlist.groups[""].inputs.values() if _is_audible(netlist, p)]
        ports = [port, *[p for p in inputs if netlist.hertz(p) == netlist.hertz(port)][:1]]
        probes = [probe_name(netlist, each) for each in ports]
        same_data = _layout(data) == _layout(self._data)
        running = None if self._muted or not same_data else self._simulator
        if not (running and running.take_over(netlist, probes)):
            self._simulator = NetlistSimulator(netlist, probes, "ignore")
        self._data, self._ports, self._ratios = data, ports, feeder.ratios
        # In this many samples at fs, each input and the signal have a whole number of their own.
        rates = [*feeder.ratios.values(), netlist.instances[port.block].clock.rate]
        self._unit = math.lcm(*(rate.denominator for rate in rates))
        self._length = math.ceil((feeder.total or 1) / self._unit) * self._unit
        self._muted = "the graph is unstable" if _is_unstable(netlist, signal) else ""
        if self._playing is None or self._playing[0].files != setup.files or not running:
            self._full_scale = 1.0
        self._playing = setup, signal

    def _next(self) -> tuple[Array, Array | None]:
        assert self._simulator
        netlist = self._simulator.netlist
        if self._at >= self._length:
            self._at = 0
            if not self._data:  # the graph's own sources repeat only if its time starts again
                self._simulator.reset()
        count = math.ceil(PIECE_SECONDS * netlist.rates.fs / self._unit) * self._unit
        count = min(count, self._length - self._at)
        pieces = {}
        for name, data in self._data.items():
            first, last = (int(n * self._ratios[name]) for n in (self._at, self._at + count))
            pieces[name] = data._replace(samples=data.samples[first:last]).for_simulator
        result = self._simulator.process(pieces, samples=count)
        self._at += count
        wet, *dry = (_speakers(result[probe_name(netlist, port)]) for port in self._ports)
        if not dry:
            return wet, None
        # A signal that looks ahead starts with fewer samples than its input.
        bypass = np.zeros(wet.shape)
        bypass[: len(dry[0])] = dry[0][: len(wet), : wet.shape[1]]
        return wet, bypass


def _layout(data: dict[str, InputData]) -> Any:
    return {name: (x.samples.shape[1:], x.samples.dtype.kind, x.fs) for name, x in data.items()}


def _speakers(samples: Array) -> Array:
    """Return a column for each of at most two loudspeakers."""
    return samples.reshape(len(samples), math.prod(samples.shape[1:]))[:, :2].astype(float)


def _is_audible(netlist: Netlist, port: Port) -> bool:
    return is_audio(view_of(netlist, port, NO_SHOW))


def _is_unstable(netlist: Netlist, signal: str) -> bool:
    """Return whether H(z) shows an instability, before the signal has had time to grow."""
    if not netlist.graph.inputs:
        return False
    try:
        system = LinearSystem(netlist, netlist.graph.inputs[0], signal, False)
        has_few_terms = np.count_nonzero(system.a) <= 2
        is_quick = system.order <= _MOST_CHECKED_ORDER or has_few_terms
        return bool(is_quick) and system.stability == "unstable"
    except FlowError:
        return False
