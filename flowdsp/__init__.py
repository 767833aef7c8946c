"""flowdsp: a DSP system is a block diagram that runs.

Build a `Graph` or `load` one, then `simulate`, `draw`, analyse, `quantize` or `export` it.
"""

from __future__ import annotations

import pkgutil
from typing import TYPE_CHECKING, Any

from flowdsp import (
    _startup,  # noqa: F401 (it must run before the slow imports below)
    ops,
)
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import Simulator, simulate
from flowdsp.errors import FlowError, FlowWarning
from flowdsp.files.graph_reader import load
from flowdsp.model.graph import Graph
from flowdsp.model.signals import Signal
from flowdsp.model.user_blocks import block
from flowdsp.registration import register_package

__version__ = "0.1.0"

# These load on first use, so that a program waits only for the imports that it needs.
_LAZY = {
    "analysis": "flowdsp.analysis",
    "design": "flowdsp.design",
    "fixed": "flowdsp.fixed",
    "draw": "flowdsp.render.drawing:draw",
    "equations": "flowdsp.model.formulas.equations:equations",
    "export_c": "flowdsp.export.c:export_c",
    "export_cmsis": "flowdsp.export.cmsis:export_cmsis",
    "export_verilog": "flowdsp.export.verilog:export_verilog",
    "filtfilt": "flowdsp.analysis.linear.forward_backward:filtfilt",
    "flatten": "flowdsp.model.flatten:flatten",
    "pipeline": "flowdsp.analysis.timing.retiming:pipeline",
    "plot": "flowdsp.render.plots.plotting:plot",
    "quantize": "flowdsp.fixed.quantizer:quantize",
    "read_signal": "flowdsp.files.signals:read_signal",
    "realize": "flowdsp.structures.filters:realize",
    "report": "flowdsp.render.web.report:report",
    "retime": "flowdsp.analysis.timing.retiming:retime",
    "save": "flowdsp.files.graph_writer:save",
    "sweep": "flowdsp.sweeps.sweep:sweep",
    "transfer_function": "flowdsp.analysis.linear.system:transfer_function",
    "transpose": "flowdsp.analysis.linear.graph_transforms:transpose",
    "write_signal": "flowdsp.files.signals:write_signal",
}

if TYPE_CHECKING:
    from flowdsp import analysis, design, fixed
    from flowdsp.analysis.linear.forward_backward import filtfilt
    from flowdsp.analysis.linear.graph_transforms import transpose
    from flowdsp.analysis.linear.system import transfer_function
    from flowdsp.analysis.timing.retiming import pipeline, retime
    from flowdsp.export.c import export_c
    from flowdsp.export.cmsis import export_cmsis
    from flowdsp.export.verilog import export_verilog
    from flowdsp.files.graph_writer import save
    from flowdsp.files.signals import read_signal, write_signal
    from flowdsp.fixed.quantizer import quantize
    from flowdsp.model.flatten import flatten
    from flowdsp.model.formulas.equations import equations
    from flowdsp.render.drawing import draw
    from flowdsp.render.plots.plotting import plot
    from flowdsp.render.web.report import report
    from flowdsp.structures.filters import realize
    from flowdsp.sweeps.sweep import sweep

__all__ = [
    "FlowError",
    "FlowWarning",
    "Graph",
    "Result",
    "Signal",
    "Simulator",
    "analysis",
    "block",
    "design",
    "draw",
    "equations",
    "export_c",
    "export_cmsis",
    "export_verilog",
    "filtfilt",
    "fixed",
    "flatten",
    "load",
    "ops",
    "pipeline",
    "plot",
    "quantize",
    "read_signal",
    "realize",
    "report",
    "retime",
    "save",
    "simulate",
    "sweep",
    "transfer_function",
    "transpose",
    "write_signal",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'flowdsp' has no attribute {name!r}")
    globals()[name] = pkgutil.resolve_name(_LAZY[name])
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)


register_package()
