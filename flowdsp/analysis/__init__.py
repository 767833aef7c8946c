"""From a graph to H(z), poles and noise, and from a signal to spectra and measures."""

from typing import TYPE_CHECKING

from flowdsp.namespaces import lazy

_MEMBERS = {
    "LinearSystem": "linear",
    "TransferFunction": "transfer",
    "analyze": "linear",
}

__getattr__ = lazy(__name__, _MEMBERS)
