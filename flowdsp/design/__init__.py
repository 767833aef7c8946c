"""From a specification to coefficients. Nothing here knows of graphs.

FIR design starts in fir_filters.py, and its order search is in fir_order_search.py. IIR design
starts in iir_filters.py, and its order search is in bilinear_filters.py. Both give a `Design`
(designed_filter.py), which specification.py measures. The modules in `__all__` are public.
"""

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
    from flowdsp.design.designed_filter import Design, quantize
    from flowdsp.design.fir_filters import fir
    from flowdsp.design.iir_filters import iir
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
        "Design": "designed_filter",
        "Specification": "specification",
        "deviations": "specification",
        "fir": "fir_filters",
        "iir": "iir_filters",
        "quantize": "designed_filter",
    },
)


def __dir__() -> list[str]:
    return __all__
