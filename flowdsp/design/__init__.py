"""From a specification to coefficients. Nothing here knows of graphs."""

from typing import TYPE_CHECKING

from flowdsp.namespaces import lazy

if TYPE_CHECKING:
    from flowdsp.design import (
        banks,
        continuous,
        conversion,
        images,
        jpeg,
        multirate,
        prototypes,
        wavelets,
        wiener,
        windows,
    )
    from flowdsp.design.finite import fir
    from flowdsp.design.recursive import iir
    from flowdsp.design.result import Design, quantize
    from flowdsp.design.specification import Specification, deviations

__all__ = [
    "Design",
    "Specification",
    "banks",
    "continuous",
    "conversion",
    "deviations",
    "fir",
    "iir",
    "images",
    "jpeg",
    "multirate",
    "prototypes",
    "quantize",
    "wavelets",
    "wiener",
    "windows",
]

__getattr__ = lazy(
    __name__,
    {
        "Design": "result",
        "Specification": "specification",
        "deviations": "specification",
        "fir": "finite",
        "iir": "recursive",
        "quantize": "result",
    },
)


def __dir__() -> list[str]:
    return __all__
