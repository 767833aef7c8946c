"""From ``-i [NAME=]FILE``, ``--column``, ``--samples`` and the like to the inputs of a run."""

from __future__ import annotations

import contextlib
import functools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import click

from flowdsp import limits
from flowdsp.cli.options import NAMED_FILE, has_rate, warn_of_other_rates
from flowdsp.cli.sound_cards import devices
from flowdsp.cli.sound_cards.live_run import LiveRun
from flowdsp.errors import FlowError, brief, counted, located, suggest
from flowdsp.files import signals
from flowdsp.files.formats import image_sequences
from flowdsp.files.formats.base import Array, FileOptions, Recording
from flowdsp.files.formats.iq import as_iq
from flowdsp.ir import frames
from flowdsp.model import params
from flowdsp.model.elaborate import Feed, graph_rate
from flowdsp.model.graph import Graph, rate_in_hertz
from flowdsp.model.scopes import declared_complex, declared_shape, unchecked_scope

#: An array is taken to be transposed if it has more channels than this and than it has samples.
_MANY_CHANNELS = 64
#: An array of rows x columns x 3 is taken for a colour picture if both sides are this long.
_SHORTEST_PICTURE_SIDE = 5
_PICTURE = params.choice("gray", "color")


class LoadedInputs(NamedTuple):
    """The arguments of ``simulate(graph, inputs, samples, fs=fs)``.

    An input is the pair (samples, rate), or the samples alone if its file holds no rate.
    """

    inputs: dict[str, Any]
    samples: int | None
    fs: float | None


class OpenInputs(NamedTuple):
    """The files of a run by input, what is in them, and the graph's rate.

    Attributes:
        any_rate: The inputs with ``rate: any``, which run at the rate of their data.
    """

    paths: dict[str, str]
    recordings: dict[str, Recording]
    feeds: dict[str, Feed]
    fs: float
    any_rate: list[str]


@dataclass(frozen=True)
class InputFiles:
    """The values of -i, --column, --samples, --duration, --pcm, --channels and --time.

    Attributes:
        settings: Those of --set, whose audio files should have the rate of the run.
        spreads_mono: Whether a stereo input takes a mono file as both left and right.
    """

    files: Sequence[str] = ()
    columns: Sequence[str] = ()
    samples: int | None = None
    duration: float | None = None
    pcm: str | None = None
    channels: int = 1
    settings: Sequence[str] = ()
    time: str | None = None
    time_unit: str | None = None
    spreads_mono: bool = False

    def paths(self, graph: Graph) -> dict[str, str]:
        """Return the file for each input. Files without a name go to the inputs in order."""
        if self.files and not graph.inputs:
            raise FlowError(f"the graph '{graph.name}' has no inputs", "Leave -i out.")
        pairs = [split_name(text, graph.inputs, "input") for text in self.files]
        unnamed = [name for name in graph.inputs if name not in dict(pairs)]
        unnamed.sort(key=lambda name: bool(graph.wires(name)))  # those with a default come last
        only_input = graph.inputs[0] if len(graph.inputs) == 1 else ""
        found: dict[str, str] = {}
        for name, path in pairs:
            devices.check_colon(path, "-i")
            target = name or only_input
            if image_sequences.is_picture(path) and image_sequences.is_picture(found.get(target)):
                # A further picture for the same input is the next frame of a video.
                found[target] = image_sequences.PictureFiles.of([found[target], path])
                continue
            if name in found or not (name or unnamed):
                raise FlowError(
                    f"there is no input left for '{path}'",
                    f"Give one -i NAME=FILE for each of: {', '.join(graph.inputs)}.",
                )
            found[name or unnamed.pop(0)] = path
        if list(found.values()).count(signals.STANDARD) > 1:
            raise FlowError("only one input can come from stdin", "Name files for the others.")
        return found

    def length(self, fs: float) -> int | None:
        """Return how many samples to run, if an option says."""
        if self.duration is None:
            return self.samples
        seconds = params.read("--duration", params.between(0, 2**53 / fs), self.duration, {})
        return max(1, round(seconds * fs))

    def _column(self, graph: Graph, name: str) -> str | None:
        """Return the columns for an input: those of ``--column NAME=``, or else the unnamed."""
        own, shared = [], []
        for text in self.columns:
            key, equals, column = text.partition("=")
            if not equals or key not in graph.inputs:
                shared.append(text)
            elif key == name:
                own.append(column)
        return ",".join(own or shared) or None

    def _options(self, graph: Graph, name: str, fs: float | None, raw: bool) -> FileOptions:
        """Return how to read the file of an input."""
        axes = len(declared_shape(graph, name))
        picture = graph.defaults.get("picture", "color")
        gray = params.read("picture", _PICTURE, picture, graph.params) == "gray"
        return FileOptions(
            column=self._column(graph, name),
            fs=fs,
            frame_axes=axes,
            pcm=self.pcm,
            channels=self.channels,
            raw=raw,
            gray=gray and axes == 2,
            port=name,
            time=self.time,
            time_unit=self.time_unit,
        )

    @contextlib.contextmanager
    def open(
        self,
        graph: Graph,
        fs: float | None,
        *,
        raw: bool = False,
        quiet: bool = False,
        live: LiveRun | None = None,
    ) -> Iterator[OpenInputs]:
        """Open the files to be read in pieces, and say on stderr what is taken from each.

        Sound cards join `live`, which starts them later. Without it they are refused.
        """
        fs = None if fs is None else rate_in_hertz(fs)
        paths = self.paths(graph)
        recordings: dict[str, Recording] = {}
        feeds: dict[str, Feed] = {}
        with contextlib.ExitStack() as stack:
            # The cards come last, since they can adopt the rate of the files.
            for name, path in sorted(paths.items(), key=lambda item: devices.is_card(item[1])):
                options = self._options(graph, name, fs, raw)
                if devices.is_card(path):
                    recording = _from_card(live, path, graph, name, options, feeds)
                else:
                    recording = stack.enter_context(signals.reading(path, options))
                if _holds_iq(recording, graph, name):
                    recording = as_iq(recording, path)
                sizes = _frame_sizes(recording, graph, name)
                if self.spreads_mono and sizes == [2] and recording.read(0).ndim == 1:
                    recording = _Mono(recording, copies=2)
                    recording.doubts = [*recording.doubts, "it is mono, and feeds both channels"]
                recording = _as_frames(recording, sizes, path)
                recordings[name] = recording
                empty = recording.read(0)
                frame_shape = empty.shape[1 : 1 + options.frame_axes]
                feeds[name] = Feed(empty.dtype.kind == "c", frame_shape, recording.fs)
            _check_sizes(graph, feeds, paths)
            rate = graph_rate(graph, fs, feeds)
            if has_rate(graph, fs) or any(feed.fs for feed in feeds.values()):
                warn_of_other_rates(self.settings, rate)
            for name, recording in recordings.items():
                own = _input_rate(graph, name, rate, recording.fs, paths[name])
                if not quiet and not devices.is_card(paths[name]):
                    line = signals.describe(
                        signals.title(paths[name]), recording, own, bool(fs or graph.fs)
                    )
                    click.echo(f"{name} <- {line}", err=True)
            any_rate = [name for name in paths if graph.spec(name).params.get("rate") == "any"]
            yield OpenInputs(paths, recordings, feeds, rate, any_rate)

    def load(self, graph: Graph, fs: float | None = None, *, spool: bool = False) -> LoadedInputs:
        """Read the files whole: into memory or, with `spool`, long ones into temporary files."""
        read = Recording.spool_all if spool else Recording.read_all
        with self.open(graph, fs) as opened:
            inputs = {name: with_rate(read(r), r) for name, r in opened.recordings.items()}
        return LoadedInputs(inputs, self.length(opened.fs), fs)


def with_rate(samples: Array, recording: Recording) -> Any:
    """Return an input for `simulate`: (samples, rate), or the samples if the file has no rate."""
    return (samples, recording.fs) if recording.fs else samples


def _from_card(
    live: LiveRun | None,
    path: str,
    graph: Graph,
    name: str,
    options: FileOptions,
    feeds: dict[str, Feed],
) -> Recording:
    """Return a card's recording, with the rate and the channels that its input calls for."""
    if live is None:
        raise FlowError(
            "only `flowdsp run` takes a sound card",
            f'Record a file first: flowdsp run "y = x" -i {path} --duration 5 -o take.wav',
        )
    device = devices.find(path, "input")
    fs = device.fs
    if graph.fs or options.fs or any(feed.fs for feed in feeds.values()):
        fs = graph_rate(graph, options.fs, feeds)
    if graph.spec(name).params.get("rate") == "any":
        fs = options.fs or device.fs
    shape = [graph.params.get(str(size), size) for size in declared_shape(graph, name)]
    if len(shape) == 1 and isinstance(shape[0], int):
        frame_size = shape[0]
    else:
        frame_size = 2 if declared_complex(graph, name) else 1
    return live.record(name, device, _input_rate(graph, name, fs, None, path), options, frame_size)


def _check_sizes(graph: Graph, feeds: dict[str, Feed], paths: dict[str, str]) -> None:
    """Refuse files whose frames differ, for inputs that declare the same shape."""
    first: dict[str, str] = {}
    for name, feed in feeds.items():
        other = first.setdefault(str(declared_shape(graph, name)), name)
        if feeds[other].shape != feed.shape:
            one, two = (frames.describe(feeds[each].shape or ()) for each in (other, name))
            raise FlowError(
                f"the inputs differ in size: '{paths[other]}' has {one} and '{paths[name]}' {two}",
                "Crop or scale one to the size of the other.",
            )


def _input_rate(graph: Graph, name: str, fs: float, file_fs: float | None, path: str) -> float:
    """Return the rate of an input. Refuse a file that states another rate, `file_fs`."""
    spec = graph.spec(name)
    written = spec.params.get("rate", "fs")
    if written == "any":
        return file_fs or fs
    with located(name, spec.origin):
        rate = params.read("rate", params.POSITIVE, written, unchecked_scope(graph, {}, fs))
        if file_fs and abs(file_fs / rate - 1) > 1e-9:
            other = f"--set fs={file_fs * fs / rate:.12g}" if graph.fs else "no --fs"
            raise FlowError(
                f"{path} is at {file_fs:.10g} Hz, but the input runs at {rate:.10g} Hz",
                f"Resample the file, or run the graph at its rate, with {other}.",
            )
    return rate


def _holds_iq(recording: Recording, graph: Graph, name: str) -> bool:
    """Return whether a file's channels are I and Q, and not the real elements of a frame."""
    if not declared_complex(graph, name):
        return False
    declared = declared_shape(graph, name)
    fills_the_frame = list(recording.read(0).shape[1:] or [1]) == declared
    return len(declared) <= 1 and not fills_the_frame


def _frame_sizes(recording: Recording, graph: Graph, name: str) -> list[Any]:
    """Return an input's declared shape; or none for mono sound, if one channel is its default."""
    declared = declared_shape(graph, name)
    takes_mono = len(declared) == 1 and graph.params.get(str(declared[0])) == 1
    return [] if takes_mono and recording.read(0).ndim == 1 else declared


class _Mono(Recording):
    """One channel, as frames that hold some copies of each value."""

    def __init__(self, inner: Recording, copies: int = 1) -> None:
        vars(self).update(vars(inner))
        self.inner, self.copies = inner, copies

    def read(self, count: int) -> Array:
        return self.inner.read(count)[:, None].repeat(self.copies, axis=1)


def _as_frames(recording: Recording, declared: list[Any], path: str) -> Recording:
    """Fit a file to an input. Its channels make a frame, and a lone matrix is one frame."""
    shape = recording.read(0).shape
    axes = len(declared)
    if recording.pictorial:
        if axes < 2:
            raise FlowError(
                "it is a picture, and the input takes no pictures",
                "Run one of the image systems, or give the input shape: [rows, columns].",
                origin=path,
            )
        return recording
    if axes == 1 and len(shape) <= 2:
        channels = shape[1] if len(shape) == 2 else 1
        if isinstance(declared[0], int) and channels != declared[0]:
            raise FlowError(
                f"it has {counted(channels, 'channel')}, but the input takes {declared[0]}",
                "Give another file, or choose channels with --column, as in --column 0,0.",
                origin=path,
            )
        return recording if len(shape) == 2 else _Mono(recording)
    takes_pictures = axes == 2 and all(isinstance(size, str) for size in declared)
    if takes_pictures and len(shape) <= 2 and recording.fs:
        raise FlowError(
            "it is a signal in time, and the input takes pictures",
            "Give a picture, such as a PNG file, or a matrix in an NPY file.",
            origin=path,
        )
    colour = (
        takes_pictures
        and shape[2:] == (3,)
        and min(recording.length or 0, shape[1]) >= _SHORTEST_PICTURE_SIDE
    )
    if colour or (axes > 1 and len(shape) == axes):
        return Recording(recording.read_all()[None], recording.fs)
    most = min(max(recording.length or limits.CHANNELS, _MANY_CHANNELS), limits.CHANNELS)
    if len(shape) == axes + 2 and shape[-1] > most:
        raise FlowError(
            f"it has {recording.length} samples of {shape[-1]} channels",
            "Time is axis 0: transpose the array, or choose channels with --column.",
            origin=path,
        )
    return recording


def split_name(text: str, names: Iterable[str], what: str) -> tuple[str | None, str]:
    """Split ``[NAME=]FILE``. A path may hold an equals sign too."""
    known = list(names)
    name = next((name for name in known if text.startswith(f"{name}=")), None)
    if name is None:
        name, equals, _ = text.partition("=")
        is_path = os.path.exists(text) or os.path.isdir(os.path.dirname(name))
        if not equals or is_path or devices.is_card(text):
            return None, text
        raise FlowError(f"there is no {what} {brief(name)}", suggest(name, known))
    # A shell leaves the ~ in x=~/a.wav as it is.
    return name, os.path.expanduser(text[len(name) + 1 :])


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options that say how a signal file is read."""
    decorators = (
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="[NAME=]COLUMN",
            help="The column, channel or variable to read: a name, an index from 0, or all.",
        ),
        click.option(
            "--time",
            metavar="COLUMN",
            help="The column of time stamps, or none; by default it is found.",
        ),
        click.option(
            "--time-unit", metavar="UNIT", help="The unit of the time stamps, such as ms."
        ),
        click.option(
            "--pcm", metavar="FORMAT", help="The format of raw PCM in - or a file, such as s16le."
        ),
        click.option(
            "--channels",
            type=click.IntRange(1, limits.CHANNELS),
            default=1,
            metavar="N",
            help="The channels of raw PCM input, or of a sound card.",
        ),
    )
    for decorator in reversed(decorators):
        command = decorator(command)
    return command


def input_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options that feed a run. They arrive together as `inputs`, an `InputFiles`."""

    @functools.wraps(command)
    def gathered(**given: Any) -> Any:
        own = [
            field.name
            for field in fields(InputFiles)
            if field.name not in ("settings", "spreads_mono")
        ]
        inputs = InputFiles(
            settings=given.get("settings", ()), **{name: given.pop(name) for name in own}
        )
        if inputs.samples is not None and inputs.duration is not None:
            raise click.UsageError("Give --samples or --duration, not both.")
        return command(inputs=inputs, **given)

    decorators = (
        click.option(
            "-i",
            "--input",
            "files",
            type=NAMED_FILE,
            multiple=True,
            help="Feed an input from a file; - is stdin. Several pictures make a video.",
        ),
        click.option(
            "--samples", type=click.IntRange(0), metavar="N", help="Run for N samples at fs."
        ),
        click.option(
            "--duration",
            type=click.FloatRange(0, min_open=True),
            metavar="S",
            help="Run for S seconds.",
        ),
        reading_options,
    )
    for decorator in reversed(decorators):
        gathered = decorator(gathered)
    return gathered
