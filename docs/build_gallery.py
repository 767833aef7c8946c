"""Rebuild docs/gallery.md, its pictures and that of the README: `python docs/build_gallery.py`."""

from __future__ import annotations

import contextlib
import itertools
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import flowdsp as fd
from flowdsp.cli.main import main
from flowdsp.files import library

DOCS = Path(__file__).resolve().parent
README_EQUATION = "y = 0.2*x + 0.4*x[n-1] + 0.5*y[n-1]"
BIQUAD = "b: [0.2066, 0.4131, 0.2066], a: [1, -0.3695, 0.1958]"
ELLIPTIC = "sos: [[0.14, 0.23, 0.14, 1, -0.68, 0.26], [1, 0.6, 1, 1, -0.51, 0.77]]"
SYMBOLS = "--coefficients symbols"
TAPS = "taps: [0.05, 0.1, 0.15, 0.2, 0.2, 0.15, 0.1, 0.05, 0.02]"
#: The title, the block, and the options of the drawing.
STRUCTURES = {
    "direct1": ("Direct form I", f"filter, {BIQUAD}, structure: direct1", SYMBOLS),
    "direct2": ("Direct form II", f"filter, {BIQUAD}, structure: direct2", SYMBOLS),
    "transposed1": ("Transposed direct form I", f"filter, {BIQUAD}, structure: transposed1", ""),
    "transposed2": ("Transposed direct form II", f"filter, {BIQUAD}, structure: transposed2", ""),
    "cascade": ("Cascade", f"filter, {ELLIPTIC}, structure: cascade", ""),
    "parallel": ("Parallel", f"filter, {ELLIPTIC}, structure: parallel", ""),
    "lattice": ("Lattice-ladder", f"filter, {BIQUAD}, structure: lattice", SYMBOLS),
    "fir_lattice": ("FIR lattice", "filter, b: [1, 0.9, 0.6, 0.25], structure: lattice", ""),
    "transversal": ("Transversal", "filter, b: [0.1, 0.2, 0.4, 0.2, 0.1]", ""),
    "long_fir": (
        "Transversal, of 101 taps",
        "fir, band: lowpass, cutoff: 900, taps: 101",
        SYMBOLS,
    ),
    "linear_phase": (
        "Linear phase",
        "filter, b: [-1, 0.5, 9, 16, 9, 0.5, -1], structure: linear_phase",
        SYMBOLS,
    ),
    "polyphase_decimator": ("Polyphase decimator", f"decimator, factor: 3, {TAPS}", ""),
    "polyphase_interpolator": ("Polyphase interpolator", f"interpolator, factor: 3, {TAPS}", ""),
    "commutator": (
        "Interpolator with a commutator",
        f"interpolator, factor: 3, {TAPS}, structure: commutator",
        "",
    ),
    "cic": ("CIC decimator", "cic, down: 8, order: 2", ""),
    "sigma_delta": ("Sigma-delta modulator", "sigma_delta, order: 2", ""),
    "lms": ("LMS filter", "lms, taps: 32, mu: 0.01, monitor: false", ""),
    "lms_taps": (
        "LMS filter, tap by tap",
        "lms, taps: 3, mu: 0.01, form: taps, monitor: false",
        "",
    ),
    "fft_in_time": ("FFT by decimation in time", "radix2_fft, size: 8", ""),
    "fft_in_frequency": (
        "FFT by decimation in frequency",
        "radix2_fft, size: 8, decimation: frequency",
        "",
    ),
}
SUBJECTS = {
    "adaptive": "Adaptive filters",
    "audio": "Audio",
    "blocks": "Reusable blocks",
    "coding": "Waveform coding",
    "control": "Control",
    "conversion": "Sampling and conversion",
    "fir": "FIR systems",
    "iir": "IIR systems",
    "images": "Images and video",
    "multirate": "Multirate systems",
    "radio": "Radio",
    "realtime": "Real-time programs",
    "spectrum": "Spectra",
    "subband": "Subbands and wavelets",
    "systems": "Basic systems",
}
#: A system of a block or two is drawn open, if it then has no more symbols and pixels than this.
MOST_SYMBOLS = 60
WIDEST = 1250
#: The insides of these types say little about a system.
CLOSED = {"adaptive_filter", "analog_input", "lms"}


class Entry(NamedTuple):
    """One picture of the gallery.

    Attributes:
        draw, run: The arguments of `flowdsp draw` and `flowdsp run`.
        file: The text of a graph file that those commands need, if the library does not have it.
    """

    section: str
    title: str
    name: str
    description: str
    draw: str
    run: str = ""
    file: str = ""


def structures() -> Iterator[Entry]:
    for name, (title, block, options) in STRUCTURES.items():
        source = "noise"
        blocks = ["noise: {type: noise, std: 0.2}"]
        if block.startswith("radix2_fft"):
            source = "frames"
            blocks.append("frames: {type: frame, size: 8, in: noise}")
        elif block.startswith("lms"):
            source = "[noise, d]"
            blocks.append("d: {type: delay, in: noise}")
        lines = "".join(f"  {line}\n" for line in [*blocks, f"it: {{type: {block}, in: {source}}}"])
        file = f"# {name}.yaml\nfs: 8000\noutputs: {{y: it}}\nblocks:\n{lines}"
        draw = f"{name}.yaml --inside it {options}"
        run = f"{name}.yaml --duration 1"
        yield Entry("Structures", title, f"{name}_structure", "", draw.strip(), run, file)


def draw_options(graph: fd.Graph) -> str:
    """Return the options with which a graph's drawing says most about it."""
    inputs_with_default = [name for name in graph.inputs if graph.wires(name)]
    defaults = len(inputs_with_default) > 1
    blocks = [s for s in fd.draw(graph).layout.symbols if s.shape != "terminal"]
    nested = [symbol.block for symbol in blocks if symbol.nested and symbol.kind not in CLOSED]
    options = ["--defaults"] if defaults else []
    if nested and len(blocks) <= 2:
        opened = fd.draw(graph, expand=nested, defaults=defaults, wrap=0).layout
        if len(opened.symbols) <= MOST_SYMBOLS and opened.width <= WIDEST:
            options += [f"--open {shlex.quote(name)}" for name in nested]
    return " ".join(options)


def systems() -> Iterator[Entry]:
    def place(name: str) -> tuple[bool, str, str]:
        """The basic systems come first, the reusable blocks last, and the rest by folder."""
        subject = library.subject(name)
        return subject == "blocks", "" if subject == "systems" else subject, name

    for name in sorted(library.paths(), key=place):
        graph = fd.load(name)
        subject = library.subject(name)
        description = " ".join(graph.description.split())
        run = "" if subject == "blocks" else name
        draw = f"{name} {draw_options(graph)}".strip()
        yield Entry(SUBJECTS.get(subject, subject.capitalize()), name, name, description, draw, run)


def markdown(entry: Entry) -> str:
    commands = [f"flowdsp run {entry.run}"] if entry.run else []
    commands.append(f"flowdsp draw {entry.draw} -o {entry.name}.svg")
    parts = [
        f"### {entry.title}",
        entry.description.replace("<", "&lt;").replace("*", "\\*"),
        f"![The diagram of {entry.title}](gallery/{entry.name}.svg)",
        f"```yaml\n{entry.file}```" if entry.file else "",
        "```sh\n" + "\n".join(commands) + "\n```",
    ]
    return "\n\n".join(filter(None, parts))


def build(docs: Path, entries: list[Entry]) -> None:
    """Draw each entry by the very command that the page shows."""
    pictures = docs / "gallery"
    pictures.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for entry in entries:
            if entry.file:
                Path(entry.run.split()[0]).write_text(entry.file, "utf-8")
            target = str(pictures / f"{entry.name}.svg")
            if main(["draw", *shlex.split(entry.draw), "-o", target], standalone_mode=False):
                raise SystemExit(f"{entry.name} cannot be drawn")
    names = {entry.name for entry in entries}
    for stale in (path for path in pictures.glob("*.svg") if path.stem not in names):
        stale.unlink()
    sections = {k: list(group) for k, group in itertools.groupby(entries, lambda e: e.section)}
    links = (f"[{title}](#{title.lower().replace(' ', '-')})" for title in sections)
    parts = [
        "# Gallery",
        "Every structure and every library graph, with the commands that run and draw it.\n"
        "A blue box is a nested graph, which `--expand` opens; [drawing](drawing.md) explains\n"
        "the symbols. `python docs/build_gallery.py` rebuilds this page.",
        " · ".join(links),
    ]
    for title, members in sections.items():
        parts += [f"## {title}", *map(markdown, members)]
    (docs / "gallery.md").write_text("\n\n".join(parts) + "\n", "utf-8", newline="\n")


if __name__ == "__main__":
    build(DOCS, [*structures(), *systems()])
    fd.draw(fd.equations(README_EQUATION), DOCS / "equation.svg")
