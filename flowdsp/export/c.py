"""`export_c`: a graph as C99 that gives the simulation's bits."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from flowdsp.backends.c.interface import Interface
from flowdsp.backends.c.source import render
from flowdsp.errors import warn
from flowdsp.export.c_test_program import test_program
from flowdsp.export.folder import write_files
from flowdsp.export.lowered_graph import LoweredGraph
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import SINGLE, Fixed, Float
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port


def export_c(
    graph: Graph,
    folder: str | os.PathLike[str],
    inputs: Any = None,
    samples: int | None = None,
    *,
    fs: float | None = None,
    name: str | None = None,
) -> list[Path]:
    """Write ``NAME.h``, ``NAME.c`` and ``test/NAME_test.c`` into a folder, and return their paths.

    Every input becomes a port. One that feeds only `quantize` blocks of one format takes that
    format; any other takes doubles. A warning says if the graph's formats serve it badly.

    Args:
        graph: The graph to export.
        folder: The folder to write into.
        inputs: Data for the test program, as for `simulate`, which also says whether an input is
            complex. By default an input gets the graph's own default signal, or else noise.
        samples: How long the test program runs; by default 256 samples, or more for long delays.
        fs: The rate, if the graph has none.
        name: The prefix of the C names, which is by default the graph's name.
    """
    lowered = LoweredGraph(graph, inputs, samples, fs)
    lowered.check_exportable("C")
    _warn_of_doubles(lowered.netlist, lowered.nodes)
    interface = Interface(
        lowered.netlist, lowered.job.tick_rate, graph.name if name is None else name
    )
    ticks = lowered.test_ticks()
    header, source = render(lowered.program, lowered.nodes, interface)
    lowered.warn_of_problems()
    prefix = interface.prefix
    files = {
        f"{prefix}.h": header,
        f"{prefix}.c": source,
        f"test/{prefix}_test.c": test_program(interface, lowered.vectors(ticks), ticks),
    }
    return write_files(folder, files)


def _warn_of_doubles(netlist: Netlist, nodes: list[Node]) -> None:
    """Warn if a graph that seems meant for integers alone would need floating point."""
    ports = [*netlist.outputs.values(), *map(Port, netlist.inputs)]
    if not all(isinstance(netlist.type_of(port).number, Fixed) for port in ports):
        return
    if any(node.type == SINGLE for node in nodes):
        return
    for node in nodes:
        if node.op != Op.CONST and node.type == Float(64):
            warn(f"the ports are fixed point, but the block '{node.block}' computes with doubles")
            return
