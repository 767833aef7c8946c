"""`flowdsp design`: from a filter's specification to its coefficients or its graph file."""

from __future__ import annotations

import inspect
import json
import math
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from flowdsp import design
from flowdsp.cli.options import check_graph_suffix
from flowdsp.design import arguments
from flowdsp.design.designed_filter import Design
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.files.graph_writer import dumps, save
from flowdsp.model.expressions import plain
from flowdsp.structures.filters import SECTIONS, STRUCTURES, realize

_METHODS = (*arguments.FIR_METHODS, *arguments.IIR_METHODS)
#: Options that take several numbers: the designer's argument, the metavar and the help.
_LISTS = {
    "--pass": ("passband", "HZ...", "The passband's edge, or its two edges."),
    "--stop": ("stopband", "HZ...", "The stopband's edge, or its two edges."),
    "--cutoff": ("cutoff", "HZ...", "The cutoff or cutoffs, for a design by length or order."),
    "--width": ("width", "HZ...", "FIR: the width of the transition about each cutoff."),
    "--frequencies": ("frequencies", "HZ...", "FIR: the points of an arbitrary curve."),
    "--bands": ("bands", "HZ...", "FIR: the low and high edge of each band of a curve."),
    "--gains": ("gains", "X...", "FIR: the gains of that curve."),
    "--weights": ("weights", "X...", "FIR: the weight of each band."),
    "--num": ("num", "X...", "IIR: the numerator of an H(s), highest power first."),
    "--den": ("den", "X...", "IIR: its denominator."),
    "--response": ("response", "X...", "IIR: the impulse response that pade or shanks fits."),
}
#: Options that take one value: its type, the metavar and the help.
_SCALARS = {
    "--ripple": (float, "DB", "How far the passband may lie from 0 dB."),
    "--atten": (float, "DB", "The least loss in the stopband."),
    "--taps": (int, "N", "FIR: the length, instead of the shortest."),
    "--order": (int, "N", "The order, instead of the lowest."),
    "--window": (str, "NAME", "FIR: the window."),
    "--beta": (float, "X", "FIR: the Kaiser window's parameter."),
    "--center": (float, "HZ", "IIR: the frequency of the peak or the null."),
    "--bandwidth": (float, "HZ", "IIR: the width about the center."),
    "--q": (float, "X", "IIR: a biquad's quality factor."),
    "--gain": (float, "DB", "IIR: the boost of a peak or a shelf."),
    "--transform": (str, "NAME", "IIR: bilinear, impulse_invariance, hold or matched."),
    "--unit-gain-at": (float, "HZ", "IIR: where impulse invariance is rescaled to gain 1."),
    "--zeros": (int, "N", "IIR: the order of a fit's numerator."),
    "--scaling": (str, "NAME", "IIR: how sections share the gain, peak or unit."),
}
#: The help lists these first, as most designs need them.
_USUAL = ("--pass", "--stop", "--ripple", "--atten", "--taps", "--order")


def _numbers(text: str) -> list[str]:
    """Return the numbers in a word such as ``800`` or ``800,1000``, or none if it is not one."""
    parts = text.strip("[]").replace(",", " ").split()
    try:
        return [str(float(part)) for part in parts]
    except ValueError:
        return []


class _CommandWithLists(click.Command):
    """Lets an option take several numbers in a row, which click has no form for."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Rewrite ``--pass 800 1000`` as ``--pass=800 --pass=1000``."""
        rewritten: list[str] = []
        option = ""  # the list option whose numbers are being read
        for word in args:
            name, equals, text = word.partition("=")
            if equals and name in _LISTS and _numbers(text):
                option = name
                word = text
            numbers = _numbers(word)
            if option and numbers:
                if rewritten and rewritten[-1] == option:
                    rewritten.pop()
                rewritten += [f"{option}={number}" for number in numbers]
            else:
                option = word if word in _LISTS else ""
                rewritten.append(word)
        return super().parse_args(ctx, rewritten)


def _designer_options(command: Callable[..., Any]) -> Callable[..., Any]:
    options = {}
    for flag, (name, metavar, text) in _LISTS.items():
        options[flag] = click.option(
            flag, name, type=float, multiple=True, metavar=metavar, help=text
        )
    for flag, (kind, metavar, text) in _SCALARS.items():
        options[flag] = click.option(flag, type=kind, metavar=metavar, help=text)
    others = [flag for flag in options if flag not in _USUAL]
    for flag in reversed([*_USUAL, *others]):
        command = options[flag](command)
    return command


@click.command("design", cls=_CommandWithLists)
@click.argument("band", required=False)
@click.option("--fs", type=float, metavar="HZ", help="The sample rate.")
@click.option("--method", metavar="M", help="See above; by default butterworth, or window for FIR.")
@_designer_options
@click.option("--estimate", is_flag=True, help="Trust the textbook's formulas, without measuring.")
@click.option("--structure", metavar="S", help=f"One of {', '.join(STRUCTURES)}.")
@click.option("--section", type=click.Choice(SECTIONS), default="direct2", help="Of a cascade.")
@click.option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True),
    metavar="FILE",
    help="Write the graph file; - is stdout.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    band: str | None,
    structure: str | None,
    section: str,
    output: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Design a filter, and print what was asked beside what was reached.

    \b
    BAND         lowpass, highpass, bandpass, bandstop
      FIR only   differentiator, hilbert, arbitrary
      IIR only   peak, low_shelf, high_shelf, notch, allpass
    FIR methods  window, kaiser, sampling, remez, least_squares
    IIR methods  butterworth, chebyshev1, chebyshev2, elliptic, bessel, placement,
                 biquad, bilinear, impulse_invariance, hold, matched, pade, shanks

    \b
    flowdsp design lowpass --fs 8000 --pass 800 --stop 1000 --ripple 1 --atten 60 -o lp.yaml
    """
    given = {name: value for name, value in options.items() if value is not None and value != ()}
    if band is None and not given.keys() & {"num", "den", "response"}:
        raise click.UsageError("Missing argument 'BAND'.")
    if output and output != "-":
        check_graph_suffix(output)
    if output == "-" and as_json:
        raise click.UsageError("--json and -o - cannot both go to stdout.")
    found = _designer(band, structure, given)(band, **given)
    name = Path(output).stem if output and output != "-" else None
    graph = realize(found, structure, section=section, name=name)
    if output == "-":
        click.echo(dumps(graph), nl=False)
    elif output:
        save(graph, output)
        click.echo(f"wrote {output}", err=True)
    if as_json:
        click.echo(json.dumps(_facts(found), indent=1))
    elif output:
        click.echo(str(found), err=output == "-")
    else:
        click.echo(f"{found}\n{_coefficients(found)}")


def _designer(
    band: str | None, structure: str | None, given: dict[str, Any]
) -> Callable[..., Design]:
    """Return `design.fir` or `design.iir`.

    The method decides. Without one the filter is IIR, unless the structure, the band or an option
    exists only for FIR filters.
    """
    takes = {name: inspect.signature(getattr(design, name)).parameters for name in ("fir", "iir")}
    bands = (*arguments.FIR_BANDS, *arguments.AUDIO_BANDS)
    if band is not None and not arguments.known(band, bands):
        raise FlowError(f"unknown band {brief(band)}", suggest(band, bands))
    if "method" in given:
        is_fir = arguments.word("method", given["method"], _METHODS) in arguments.FIR_METHODS
    else:
        is_fir = (
            structure in ("transversal", "linear_phase")
            or bool(band and not arguments.known(band, arguments.IIR_BANDS))
            or bool(given.keys() - takes["iir"].keys())
        )
    kind = "fir" if is_fir else "iir"
    unsuited = sorted(given.keys() - takes[kind].keys())
    if unsuited:
        raise FlowError(
            f"--{unsuited[0].replace('_', '-')} has no meaning for an {kind.upper()} filter",
            "Leave it out, or choose another --method.",
        )
    return design.fir if is_fir else design.iir


def _coefficients(found: Design) -> str:
    if len(found.factors) > 1:
        return "sos = [\n" + "".join(f"  {row},\n" for row in found.sos.tolist()) + "]"
    lists = {"b": found.b} if found.is_fir else {"b": found.b, "a": found.a}
    lines = (f"{name} = {values.tolist()}" for name, values in lists.items())
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="     ") for line in lines)


def _facts(found: Design) -> dict[str, Any]:
    names = ["band", "method", "window", "fs", "taps", "order", "ripple", "atten", "meets"]
    names += ["mask", "b", "a"]
    if not found.is_fir:
        names.append("sos")
    facts = {name: plain(getattr(found, name)) for name in names}
    return {k: None if isinstance(v, float) and math.isinf(v) else v for k, v in facts.items()}
