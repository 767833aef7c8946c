"""Inputs given as raw integers, in the format of the `quantize` blocks that they feed."""

from __future__ import annotations

import numpy as np

from flowdsp.engine.interface import Array
from flowdsp.errors import FlowError
from flowdsp.ir.types import Fixed
from flowdsp.model.elaborate import Feed
from flowdsp.model.netlist import Netlist, Port


def input_word(netlist: Netlist, name: str) -> Fixed | None:
    """Return the word of an input that feeds only `quantize` blocks of one fixed-point word."""
    users = [i for i in netlist.instances.values() if Port(name) in i.sources]
    words = {i.types[0].number if i.spec.type == "quantize" else None for i in users}
    word = words.pop() if len(words) == 1 else None
    return word if isinstance(word, Fixed) else None


def feeds(netlist: Netlist, given: dict[str, Feed]) -> dict[str, Feed]:
    """Return the feeds with each fixed-point input in its word; the others stay real."""
    return {
        name: feed._replace(number=input_word(netlist, name) or feed.number)
        for name, feed in given.items()
    }


def check(name: str, samples: Array, word: Fixed) -> None:
    """Raise a `FlowError` unless the samples for an input are raw integers of its word."""
    parts = (samples.real, samples.imag) if np.iscomplexobj(samples) else (samples,)
    if samples.size and not all(_fits(part, word) for part in parts):
        raise FlowError(
            f"its raw data must be integers from {word.low} to {word.high}",
            f"Give value * 2**{word.frac}, or leave raw off.",
            name,
        )


def _fits(samples: Array, word: Fixed) -> bool:
    if samples.dtype.kind == "f":
        is_whole = np.isfinite(samples) & (samples == np.trunc(samples))
        if not is_whole.all():
            return False
    return word.low <= int(samples.min()) and int(samples.max()) <= word.high
