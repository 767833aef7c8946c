"""``fd.ops``: the functions that a block's equation may call. Most take a graph's signals too."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from flowdsp.ir import ops as _on_values
from flowdsp.model.signal_functions import OPS_FUNCTIONS
from flowdsp.model.signals import call_on_signals, signal_among

__all__ = list(_on_values.__all__)


def _also_on_signals(name: str) -> Callable[..., Any]:
    on_values = getattr(_on_values, name)

    @functools.wraps(on_values)
    def function(*args: Any, **options: Any) -> Any:
        if signal_among(args) is None:
            return on_values(*args, **options)
        return call_on_signals(OPS_FUNCTIONS, name, args, options)

    return function


_FUNCTIONS = {name: _also_on_signals(name) for name in __all__}


def __getattr__(name: str) -> Callable[..., Any]:
    if name not in _FUNCTIONS:
        raise AttributeError(f"module 'flowdsp.ops' has no attribute {name!r}")
    return _FUNCTIONS[name]


def __dir__() -> list[str]:
    return __all__
