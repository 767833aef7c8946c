"""Makes the files that the page offers: the drawing, the output, the report, fixed point and C."""

from __future__ import annotations

import zipfile
from pathlib import Path
from typing import NamedTuple

from flowdsp.editor.setups import InputCache, Setup, graph_of
from flowdsp.errors import FlowError, brief, collected_warnings, suggest


class Download(NamedTuple):
    """A file that has been written, and what was doubtful about it."""

    path: Path
    warnings: list[str]


class Downloader:
    def __init__(self) -> None:
        self._inputs = InputCache()

    def make(self, setup: Setup, kind: str, signal: str, bits: int, folder: Path) -> Download:
        """Write a file of some kind into an empty folder.

        Args:
            signal: What a WAV or PNG file holds. A table holds all outputs.
            bits: The length of fixed-point words.
        """
        if kind not in _ENDINGS:
            raise FlowError(f"there is no download called {brief(kind)}", suggest(kind, _ENDINGS))
        path = folder / (Path(setup.path).stem + _ENDINGS[kind])
        with collected_warnings() as warnings:
            if kind in ("svg", "pdf"):
                self._drawing(setup, path)
            elif kind == "report":
                self._report(setup, path)
            elif kind in ("wav", "csv", "png"):
                self._output(setup, path, None if kind == "csv" else signal)
            else:
                self._code(setup, path, None if kind == "c" else bits)
        return Download(path, [each.replace(str(path), path.name) for each in warnings])

    def _drawing(self, setup: Setup, path: Path) -> None:
        from flowdsp.render.drawing import draw

        graph = graph_of(setup)
        draw(graph, path, fs=self._inputs.feeder(graph, setup).netlist.rates.fs)

    def _report(self, setup: Setup, path: Path) -> None:
        from flowdsp.render.web.report import write_report

        drawing = {"expand": None, "coefficients": "values", "elide": 10}
        write_report(self._inputs.feeder(graph_of(setup), setup), path, (), 64, drawing, "llvm")

    def _output(self, setup: Setup, path: Path, signal: str | None) -> None:
        from flowdsp.engine import flushing
        from flowdsp.engine.netlist_simulator import NetlistSimulator
        from flowdsp.files.signals import write_signal

        probes = [signal] if signal else []
        feeder = self._inputs.feeder(graph_of(setup), setup, probes)
        simulator = NetlistSimulator(feeder.netlist, probes, "raise")
        ports = {*feeder.netlist.outputs.values(), *map(feeder.netlist.find, probes)}
        result = flushing.joined(list(feeder.chunks(simulator, ports)))
        for name in [name for name in result if signal and name != signal]:
            del result[name]
        write_signal(path, result)

    def _code(self, setup: Setup, path: Path, bits: int | None) -> None:
        """Write the graph in fixed point, or a ZIP file of its C."""
        from flowdsp.export.c import export_c
        from flowdsp.files.graph_writer import dumps
        from flowdsp.fixed.quantizer import quantize

        graph = graph_of(setup)
        data = {name: x.for_simulator for name, x in self._inputs.data(graph, setup).items()}
        if bits is not None:
            graph = quantize(graph, bits, inputs=data or None, fs=setup.fs)
        if path.suffix != ".zip":
            path.write_text(dumps(graph, Path(setup.path)), "utf-8")
            return
        written = export_c(graph, path.parent / "c", data or None, fs=setup.fs)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in written:
                archive.write(file, file.relative_to(path.parent / "c"))


_ENDINGS = {
    "svg": ".svg",
    "pdf": ".pdf",
    "wav": ".wav",
    "csv": ".csv",
    "png": ".png",
    "report": ".html",
    "fixed": "_fixed.yaml",
    "c": "_c.zip",
    "fixed_c": "_fixed_c.zip",
}
