"""Checks on the arrays and numbers that the spectra and the statistics are given."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError, brief
from flowdsp.model import params
from flowdsp.model.expressions import plain

T = TypeVar("T")
Array = NDArray[Any]


def checked(name: str, kind: params.Kind[T], given: Any) -> T:
    """Return an argument, if it is of a kind."""
    return params.read(name, kind, plain(given), {})


def signal(x: Any, name: str = "the signal") -> Array:
    """Return samples as finite doubles or complex numbers, with time as axis 0."""
    try:
        samples = np.asarray(x)
    except ValueError:
        samples = np.array(None)
    if samples.dtype.kind not in "biufc" or not samples.ndim:
        raise FlowError(
            f"{name} is not an array of numbers: {brief(x)}",
            "Give its samples; fd.read_signal gives (samples, fs).",
        )
    if not samples.size:
        raise FlowError(f"{name} is empty", "Give it at least one sample.")
    if not (finite := np.isfinite(samples)).all():
        raise FlowError(
            f"{name} is NaN or infinite at sample {np.argwhere(~finite)[0, 0]}",
            "Remove or fill in that sample.",
        )
    return samples.astype(complex if samples.dtype.kind == "c" else float, copy=False)
