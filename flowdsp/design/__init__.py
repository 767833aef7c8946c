"""From a specification to coefficients. Nothing here knows of graphs."""

from flowdsp.namespaces import lazy

__getattr__ = lazy(__name__, {})
