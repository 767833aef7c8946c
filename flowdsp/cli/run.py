"""`flowdsp run`: stream input files through a graph, to output files, a plot or a summary."""

from __future__ import annotations

import contextlib
import copy
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import click

from flowdsp.backends.llvm.machine import compile_driver_meanwhile
from flowdsp.cli import summary
from flowdsp.cli.inputs import InputFiles, OpenInputs, input_options, split_name, with_rate
from flowdsp.cli.options import (
    NAMED_FILE,
    files_behind,
    files_in,
    graph_options,
    has_rate,
    open_graph,
    protect,
)
from flowdsp.cli.progress_bar import progress
from flowdsp.cli.sound_cards import devices
from flowdsp.cli.sound_cards.live_run import LiveRun
from flowdsp.cli.sound_cards.playback import Playback
from flowdsp.cli.streaming import Stream
from flowdsp.engine.integer_inputs import input_word
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import ENGINES, Simulator
from flowdsp.errors import FlowError, warn
from flowdsp.files import signals
from flowdsp.files.formats import image_sequences
from flowdsp.files.formats.base import FileOptions, Track, check_loadable
from flowdsp.long_signals import Spool, check_spoolable
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist
from flowdsp.render.plots.views import read_show

_SAMPLE_FORMATS = ("int16", "int24", "int32", "float32", "float64")


@click.command("run")
@graph_options
@input_options
@click.option(
    "-o",
    "--output",
    "outputs",
    type=NAMED_FILE,
    multiple=True,
    help="Write an output or a probed signal; - is stdout, and audio: a sound card.",
)
@click.option("--probe", "probes", multiple=True, metavar="SIGNAL", help="Add an inner signal.")
@click.option("--plot", type=click.Path(), metavar="FILE", help="Plot the signals.")
@click.option("--flush", is_flag=True, help="Go on after the inputs end, until the tail has too.")
@click.option(
    "--sample-format",
    type=click.Choice(_SAMPLE_FORMATS),
    help="Of audio output; by default that of the input, or int16.",
)
@click.option("--raw", is_flag=True, help="Take and give integers, without scaling.")
@click.option(
    "--chunk", type=click.IntRange(1, 2**24), metavar="N", help="Run N samples at a time."
)
@click.option(
    "--latency",
    type=click.FloatRange(0.001, 2),
    metavar="S",
    help="The buffer of each sound card, in seconds; a longer one has fewer dropouts.",
)
@click.option("--engine", type=click.Choice(ENGINES), default=ENGINES[0], show_default=True)
@click.option("--flush-to-zero", is_flag=True, help="Treat subnormal numbers as 0.")
@click.option(
    "--threads", type=click.IntRange(1), metavar="N", help="How many cores a long run may use."
)
@click.option("-q", "--quiet", is_flag=True, help="Print no notes and no progress bar.")
def command(
    source: str,
    settings: Sequence[str],
    fs: float | None,
    inputs: InputFiles,
    outputs: Sequence[str],
    probes: Sequence[str],
    plot: str | None,
    flush: bool,
    sample_format: str | None,
    raw: bool,
    chunk: int | None,
    latency: float | None,
    quiet: bool,
    **engine: Any,
) -> None:
    """Run a graph on files, sound cards or its own sources.

    -i audio: records and -o audio: plays; audio:DEVICE names one of `flowdsp list --devices`.
    Without -o, print a summary of each output.
    """
    compile_driver_meanwhile()
    graph = open_graph(source, settings)
    options = FileOptions(pcm=inputs.pcm, raw=raw)
    files = _output_files(graph, probes, outputs, options)
    protect(
        [*files, plot],
        [source, *files_behind(graph), *inputs.paths(graph).values(), *files_in(settings)],
    )
    if plot:
        from flowdsp.render.plots import arrangement, plotting, style

        style.check_path(plot)
    asked = list(dict.fromkeys([*graph.outputs, *probes]))
    with contextlib.ExitStack() as stack:
        live = stack.enter_context(LiveRun(latency, quiet))
        if not inputs.files and not has_rate(graph, fs):
            fs = _rate_of_card(files)
        opened = stack.enter_context(inputs.open(graph, fs, raw=raw, quiet=quiet, live=live))
        measured: dict[str, list[str]] = {}
        plotted = []
        if plot or (graph.measures and not files):
            netlist = elaborate(graph, opened.fs, opened.feeds)
            if not files:
                from flowdsp.analysis.graph_measures import measured_signals

                measured = measured_signals(netlist)
            if plot:
                inner = [n for n in arrangement.shown_signals(graph) if n not in graph.inputs]
                plotted = list(dict.fromkeys([*_default_inputs(netlist), *asked, *inner]))
        in_measures = [name for used in measured.values() for name in used]
        needed = [*plotted, *in_measures]
        simulator = Simulator(graph, fs=opened.fs, probe=[*probes, *needed], raw=raw, **engine)
        stream = Stream(simulator, opened, inputs.length(opened.fs))
        check_loadable(stream.expected_values(in_measures))
        check_spoolable(stream.expected_values(needed))
        if not quiet:
            for line in summary.design_lines(simulator.netlist, nested=False):
                click.echo(line, err=True)
        if not raw:
            _check_scale(simulator.netlist, opened)
        options = options._replace(sample_format=sample_format or _input_sample_format(opened))
        sinks: list[tuple[signals.OutputFile | Playback, list[str]]] = []
        sink: signals.OutputFile | Playback
        for path, names in files.items():
            if devices.is_card(path):
                [track] = _tracks(stream, names)
                sinks.append((live.play(path, track, stream.empty[track.name], raw), names))
                continue
            sink = stack.enter_context(signals.writing(path, _tracks(stream, names), options))
            sink.expect(stream.expected_values(names))
            sinks.append((sink, names))
        written = {name for names in files.values() for name in names}
        listed = [name for name in probes if name not in written] if files else asked
        summaries = [
            summary.SignalSummary(name, stream.empty, simulator.netlist) for name in listed
        ]
        kept = _KeptSignals(needed, in_measures, bool(plot))
        # Drawing a bar would take long enough to cause a dropout.
        has_bar = not quiet and not live.has_cards
        advance = stack.enter_context(progress(graph.name, stream.total, has_bar))
        stack.enter_context(live.running(stream, results=len(sinks) + bool(plot)))
        for fed, result in _chunks(stream, live.chunks(stream, chunk), flush):
            for sink, names in sinks:
                sink.write([result[name] for name in names])
            for each in summaries:
                each.add(result[each.name])
            kept.add(fed, result)
            advance(stream.done)
        for sink, _ in sinks:
            sink.finish()
    if stream.samples != 0:
        _warn_of_empty([name for name in asked if name not in kept.started], flush)
    lines = [s.line() for s in summaries if s.show["as"] != "hidden" or s.name in probes]
    whole = kept.whole(result)
    if measured:
        lines += summary.measure_lines(simulator.netlist, list(measured), whole)
    for line in [*lines, *summary.count_lines(result)]:
        click.echo(line, err=bool(files))
    if plot:
        for name in whole.keys() - plotted:
            del whole[name]
        shown = arrangement.drawn_entries(graph)
        # A probe is drawn in its usual way, even if the graph hides it.
        show = {n: None for n in probes if n in graph.show and n not in shown}
        plotting.plot(whole, plot, inputs=kept.inputs(opened), graph=graph, show=show)
    live.conclude()


def _rate_of_card(outputs: Iterable[str]) -> float | None:
    """Return the rate that the first sound card among the outputs prefers, if there is one."""
    for path in outputs:
        if devices.is_card(path):
            return devices.find(path, "output").fs
    return None


def _view(graph: Graph, name: str) -> str:
    """Return how the graph's `show` presents a signal: "waveform", "image", "hidden" and so on."""
    view: str = summary.shown_as(graph.show, name)["as"]
    return view


def _input_sample_format(opened: OpenInputs) -> str | None:
    """Return the sample format of the first input that is audio, if one is."""
    for recording in opened.recordings.values():
        if recording.sample_format:
            return recording.sample_format
    return None


def _warn_of_empty(names: list[str], flushed: bool) -> None:
    hint = "" if flushed else ". --flush pads it with zeros"
    for name in names:
        warn(
            f"'{name}' has no samples: the run is shorter than its first frame or sample takes"
            + hint
        )


def _output_files(
    graph: Graph, probes: Sequence[str], outputs: Sequence[str], options: FileOptions
) -> dict[str, list[str]]:
    """Return the signals for each file. -o without NAME= takes those that no other -o names."""
    known = list(dict.fromkeys([*graph.outputs, *probes]))
    pairs = [split_name(text, known, "output or probed signal") for text in outputs]
    visible = [n for n in known if _view(graph, n) != "hidden" or n in probes]
    rest = [name for name in visible or known if name not in dict(pairs)] or known
    files: dict[str, list[str]] = {}
    for name, path in pairs:
        devices.check_colon(path, "-o")
        names = [name] if name else rest
        if image_sequences.is_picture(path):
            pictures = [n for n in names if _view(graph, n) == "image"]
            if "y" in pictures:
                names = ["y"]
            elif pictures:
                names = pictures[:1]
        if len(names) > 1 and (devices.is_card(path) or not signals.holds_several(path, options)):
            names = [name for name in names if name in graph.outputs] or names
            if len(names) > 1:
                raise FlowError(
                    f"'{path}' can hold one signal, and there are {', '.join(names)}",
                    f"Choose one, as in -o {names[0]}={path}.",
                )
        files[path] = list(dict.fromkeys([*files.get(path, []), *names]))
        if devices.is_card(path) and len(files[path]) > 1:
            raise FlowError(
                f"'{path}' can play one signal, not {', '.join(files[path])}",
                "Make them the elements of one frame in the graph; each is then a channel.",
            )
    return files


def _check_scale(netlist: Netlist, opened: OpenInputs) -> None:
    for name, recording in opened.recordings.items():
        word = input_word(netlist, name)
        if word and not word.frac and (recording.sample_format or "").startswith("int"):
            warn(f"'{name}' takes integers, but audio is scaled to [-1, 1). Give --raw.")


def _default_inputs(netlist: Netlist) -> list[str]:
    """Return the inputs that are left to their defaults, unless an output shows the same signal."""
    ports = netlist.groups[""].inputs
    shown = netlist.outputs.values()
    return [name for name in ports if name not in netlist.inputs and ports[name] not in shown]


def _tracks(stream: Stream, names: list[str]) -> list[Track]:
    netlist = stream.simulator.netlist
    tracks = []
    for name in names:
        _, show = read_show(name, netlist.graph.show.get(name), netlist.groups[""].params)
        tracks.append(Track(name, stream.empty.fs[name], stream.empty.shape[name], show))
    return tracks


def _chunks(
    stream: Stream, chunks: Iterable[tuple[dict[str, Any], Result]], flush: bool
) -> Iterator[tuple[dict[str, Any], Result]]:
    """Yield each chunk's inputs and result: first an empty one, and last the run's tail."""
    yield {}, stream.empty
    yield from chunks
    yield {}, stream.simulator.flush() if flush else stream.simulator.complete()


class _KeptSignals:
    """The signals that a plot or a measure needs whole, and which ones have had a sample."""

    def __init__(self, names: list[str], measured: list[str], with_inputs: bool) -> None:
        self.spools = {name: Spool() for name in names}
        self.measured = set(measured)
        self.with_inputs = with_inputs
        self.fed: dict[str, Spool] = defaultdict(Spool)
        self.started: set[str] = set()
        self.measured_values = 0

    def add(self, fed: dict[str, Any], result: Result) -> None:
        self.started.update(name for name, samples in result.items() if len(samples))
        # A plot reads its signals in pieces, but a measure takes them into memory.
        self.measured_values += sum(result[name].size for name in self.measured)
        check_loadable(self.measured_values)
        for name, spool in self.spools.items():
            spool.append(result[name])
        if self.with_inputs:
            for name, samples in fed.items():
                self.fed[name].append(samples)

    def whole(self, last: Result) -> Result:
        """Return the last chunk's result with the whole signals in the place of its own."""
        whole = copy.copy(last)
        whole.clear()
        whole.update({name: self.spools[name].array() for name in last if name in self.spools})
        return whole

    def inputs(self, opened: OpenInputs) -> dict[str, Any]:
        return {
            name: with_rate(self.fed[name].array(), recording)
            for name, recording in opened.recordings.items()
            if name in self.fed
        }
