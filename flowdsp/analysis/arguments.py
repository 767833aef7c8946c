"""From the arguments that users give an analysis to checked numbers and arrays, or an error."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError, brief
from flowdsp.long_signals import placed_pieces
from flowdsp.model import params
from flowdsp.model.expressions import plain

T = TypeVar("T")
Array = NDArray[Any]


def checked(name: str, kind: params.Kind[T], given: Any) -> T:
    """Return an argument converted to a kind of parameter, or raise an error that names it."""
    return params.read(name, kind, plain(given), {})


def real_numbers(name: str, given: Any) -> Array:
    """Return a real number, or any array of them, as an array."""
    listed = np.asarray(given) if isinstance(given, range | np.ndarray) else plain(given)
    numbers = np.asarray(params.read(name, params.NUMBERS, listed, {}))
    if np.iscomplexobj(numbers):
        raise FlowError(f"'{name}' must be real, not {brief(given)}", "Change its value.")
    return numbers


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
    for first, piece in placed_pieces(samples):
        finite = np.isfinite(piece)
        if not finite.all():
            raise FlowError(
                f"{name} is NaN or infinite at sample {first + np.argwhere(~finite)[0, 0]}",
                "Remove or fill in that sample.",
            )
    return samples.astype(complex if samples.dtype.kind == "c" else float, copy=False)
