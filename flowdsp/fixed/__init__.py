"""From a floating-point graph to a fixed-point one, and the arithmetic of number formats."""

from flowdsp.namespaces import lazy

__getattr__ = lazy(__name__, {})
