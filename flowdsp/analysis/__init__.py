"""From a graph to H(z), poles and noise, and from a signal to spectra and measures."""

from flowdsp.namespaces import lazy

__getattr__ = lazy(__name__, {})
