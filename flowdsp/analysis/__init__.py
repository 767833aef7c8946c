"""From a graph to H(z), poles and noise, and from a signal to spectra and measures."""

from typing import TYPE_CHECKING

from flowdsp.namespaces import lazy

if TYPE_CHECKING:
    from flowdsp.analysis import coding, fourier, measures, spectra, statistics, vibration, wavelets
    from flowdsp.analysis.black_box import convolve, measure_response, properties
    from flowdsp.analysis.linear.graph_transforms import quantize_coefficients, stretch, transpose
    from flowdsp.analysis.linear.signal_z_transform import z_transform
    from flowdsp.analysis.linear.system import LinearSystem, analyze, open_loop
    from flowdsp.analysis.linear.transfer_function import TransferFunction
    from flowdsp.analysis.timing.critical_path import critical_path
    from flowdsp.analysis.timing.retiming import pipeline, retime

_MEMBERS = {
    "LinearSystem": "linear.system",
    "TransferFunction": "linear.transfer_function",
    "analyze": "linear.system",
    "convolve": "black_box",
    "critical_path": "timing.critical_path",
    "measure_response": "black_box",
    "open_loop": "linear.system",
    "pipeline": "timing.retiming",
    "retime": "timing.retiming",
    "properties": "black_box",
    "quantize_coefficients": "linear.graph_transforms",
    "stretch": "linear.graph_transforms",
    "transpose": "linear.graph_transforms",
    "z_transform": "linear.signal_z_transform",
}

__all__ = [
    "LinearSystem",
    "TransferFunction",
    "analyze",
    "coding",
    "convolve",
    "critical_path",
    "fourier",
    "measure_response",
    "measures",
    "open_loop",
    "pipeline",
    "properties",
    "quantize_coefficients",
    "retime",
    "spectra",
    "statistics",
    "stretch",
    "transpose",
    "vibration",
    "wavelets",
    "z_transform",
]

__getattr__ = lazy(__name__, _MEMBERS)


def __dir__() -> list[str]:
    return __all__
