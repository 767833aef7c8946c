"""`export_verilog`: a fixed-point graph as Verilog-2005 that gives the simulation's bits."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from flowdsp.backends.verilog.circuit import MULTIPLIERS, Circuit, Costs
from flowdsp.backends.verilog.datapath import is_picked_from
from flowdsp.backends.verilog.names import module_name
from flowdsp.backends.verilog.source import render
from flowdsp.export.folder import write_files
from flowdsp.export.lowered_graph import LoweredGraph
from flowdsp.export.verilog_bench import test_bench
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Float
from flowdsp.model import params
from flowdsp.model.blocks import Block
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port
from flowdsp.primitives.oscillators import PhaseAccumulator
from flowdsp.primitives.sources import SampleNumber, Time

#: Each element of a frame has its own hardware, so a frame may have only this many.
_LARGEST_FRAME = 4096
#: To outlast the graph's delays, the test bench may hold this many numbers.
_TEST_NUMBERS = 2**18
_QUANTIZE = "Make the graph fixed point first, with `flowdsp quantize` or `fd.quantize`"


def export_verilog(
    graph: Graph,
    folder: str | os.PathLike[str],
    inputs: Any = None,
    samples: int | None = None,
    *,
    fs: float | None = None,
    name: str | None = None,
    multipliers: str = "parallel",
) -> list[Path]:
    """Write ``NAME.v`` and ``test/NAME_tb.v`` into a folder, and return their paths.

    The graph must be fixed point throughout. Each input and output becomes an AXI4-Stream port.

    Args:
        graph: The graph to export.
        folder: The folder to write into.
        inputs: Data for the test bench, as for `simulate`. By default an input gets the graph's
            own default signal, or else noise.
        samples: How long the test bench runs; by default 256 samples, or more for long delays.
        fs: The rate, if the graph has none.
        name: The module's name; by default the graph's.
        multipliers: "parallel" gives each multiplication a multiplier. "csd" makes those by
            constants of shifts and adds. "shared" computes all long sums of products on one
            multiplier, a product a clock, and is otherwise like "csd".
    """
    return write_verilog(graph, folder, inputs, samples, fs, name, multipliers)[0]


def write_verilog(
    graph: Graph,
    folder: str | os.PathLike[str],
    inputs: Any,
    samples: int | None,
    fs: float | None,
    name: str | None,
    multipliers: str,
) -> tuple[list[Path], Costs]:
    """Do what `export_verilog` does, and return the module's costs as well."""
    multipliers = params.read("multipliers", params.choice(*MULTIPLIERS), multipliers, {})
    lowered = LoweredGraph(graph, inputs, samples, fs, rewrite=False)
    _check_exportable(lowered)
    circuit = Circuit(lowered.job, lowered.program, multipliers)
    name = module_name(graph.name if name is None else name)
    ticks = lowered.test_ticks(_TEST_NUMBERS)
    if circuit.inputs:
        # The test ends where an input is due, so that the module can give nothing more.
        period = int(lowered.job.tick_rate / circuit.inputs[0].timing.rate)
        ticks += -ticks % period
    lowered.warn_of_problems()
    files = {
        f"{name}.v": render(circuit, name),
        f"test/{name}_tb.v": test_bench(circuit, name, lowered.vectors(ticks)),
    }
    return write_files(folder, files), circuit.costs()


def _check_exportable(lowered: LoweredGraph) -> None:
    lowered.check_exportable("Verilog")
    floats = [node for node in lowered.nodes if node.op != Op.CONST and _has_floats(node)]
    for node in lowered.program.inputs:
        if isinstance(node.type, Float):
            if _is_unused(lowered.netlist, node.block):
                raise lowered.refusal(
                    node.block,
                    "nothing uses this input, so its port has no format",
                    "Remove it, or let it feed a quantize block.",
                )
            users = [
                user.block for user in floats if node in user.args and user.block != node.block
            ]
            use = f", and '{users[0]}' computes with it" if users else ""
            raise lowered.refusal(
                node.block,
                f"this input is floating point{use}, but Verilog needs integers",
                f"{_QUANTIZE}, or let the input feed only a quantize block.",
            )
    if floats:
        # The block to blame is one at which floating point begins.
        first = min(floats, key=lambda node: any(arg in floats for arg in node.args))
        raise lowered.refusal(
            first.block,
            "it computes in floating point, but Verilog needs integers",
            _way_to_integers(lowered.netlist.instances[first.block].block),
        )
    for node in lowered.nodes:
        if node.size > _LARGEST_FRAME and not is_picked_from(node):
            raise lowered.refusal(
                node.block,
                f"its frames hold {node.size:,} values, and in Verilog each has its own hardware",
                f"Use frames of at most {_LARGEST_FRAME:,}, or work a sample at a time.",
            )


def _is_unused(netlist: Netlist, name: str) -> bool:
    sources = [port for instance in netlist.instances.values() for port in instance.sources]
    return Port(name) not in [*sources, *netlist.outputs.values()]


def _way_to_integers(block: Block) -> str:
    """Return the advice for a block at which floating point begins."""
    if isinstance(block, SampleNumber | Time):
        return (
            "The n and t of a formula have no fixed-point form. Make a wave with an oscillator, "
            "such as sine(frequency=1000), and a pattern with a sequence block."
        )
    if isinstance(block, PhaseAccumulator) and not block.word:
        return f"{_QUANTIZE}, or give the oscillator a format and `integer: true`."
    return f"{_QUANTIZE}. A function that has no fixed-point form can be a lookup table."


def _has_floats(node: Node) -> bool:
    return any(isinstance(each.type, Float) for each in (node, *node.args))
