"""From a floating-point graph to a fixed-point one, and the arithmetic of number formats."""

from flowdsp.namespaces import lazy

_MEMBERS = {
    "IeeeFloat": "number_formats",
    "QWord": "number_formats",
    "Report": "report",
    "TeachingFloat": "number_formats",
    "limit_cycles": "limit_cycle_search",
    "quantize_report": "quantizer",
    "scale": "scaling",
    "single_precision": "float32",
}
__all__ = sorted(_MEMBERS)
__getattr__ = lazy(__name__, _MEMBERS)


def __dir__() -> list[str]:
    return __all__
