"""`flowdsp filtfilt`: filter a whole file forwards and backwards, and write the result."""

from __future__ import annotations

from collections.abc import Sequence

import click

from flowdsp.cli.inputs import InputFiles, input_options, with_rate
from flowdsp.cli.options import files_behind, files_in, graph_options, open_graph, protect
from flowdsp.files import signals
from flowdsp.files.formats.base import FileOptions, Track


@click.command("filtfilt")
@graph_options
@input_options
@click.option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True),
    required=True,
    metavar="FILE",
    help="Write the result; - is stdout.",
)
@click.option("--to", "target", metavar="SIGNAL", help="What to write; by default the output.")
@click.option(
    "--padding",
    type=click.IntRange(0),
    metavar="N",
    help="Samples added at each end; by default 3 * (order + 1).",
)
def command(
    source: str,
    settings: Sequence[str],
    fs: float | None,
    inputs: InputFiles,
    output: str,
    target: str | None,
    padding: int | None,
) -> None:
    """Filter a file forwards and backwards, so that nothing is delayed.

    The graph must be linear and stable. Its gain is squared. --samples and --duration only cut.
    """
    from flowdsp.analysis.linear.forward_backward import filtfilt

    graph = open_graph(source, settings)
    paths = inputs.paths(graph)
    if len(paths) != 1:
        raise click.UsageError("Give one signal to filter, with -i FILE.")
    protect([output], [source, *files_behind(graph), *paths.values(), *files_in(settings)])
    with inputs.open(graph, fs) as opened:
        [(name, recording)] = opened.recordings.items()
        x = recording.read_all()[: inputs.length(opened.fs)]
    y = filtfilt(graph, {name: with_rate(x, recording)}, target, fs=opened.fs, padding=padding)
    track = Track(target or "y", recording.fs or opened.fs)
    options = FileOptions(pcm=inputs.pcm, sample_format=recording.sample_format)
    with signals.writing(output, [track], options) as sink:
        sink.expect(y.size)
        sink.write([y])
        sink.finish()
