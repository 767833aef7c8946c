"""From a graph to H(z), poles and noise, and from a signal to spectra and measures."""

from typing import TYPE_CHECKING

from flowdsp.namespaces import lazy

if TYPE_CHECKING:
    from flowdsp.analysis import coding, fourier, measures, spectra, statistics, vibration, wavelets
    from flowdsp.analysis.experiments import convolve, measure_response, properties
    from flowdsp.analysis.linear import LinearSystem, analyze
    from flowdsp.analysis.rewrites import quantize_coefficients, stretch, transpose
    from flowdsp.analysis.sequences import z_transform
    from flowdsp.analysis.transfer import TransferFunction

_MEMBERS = {
    "LinearSystem": "linear",
    "TransferFunction": "transfer",
    "analyze": "linear",
    "convolve": "experiments",
    "measure_response": "experiments",
    "properties": "experiments",
    "quantize_coefficients": "rewrites",
    "stretch": "rewrites",
    "transpose": "rewrites",
    "z_transform": "sequences",
}

__all__ = [
    "LinearSystem",
    "TransferFunction",
    "analyze",
    "coding",
    "convolve",
    "fourier",
    "measure_response",
    "measures",
    "properties",
    "quantize_coefficients",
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
