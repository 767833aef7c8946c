"""What lets a block inside a converter count the samples that overload it, and warn of them."""

from __future__ import annotations

import math

from flowdsp.ir import ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param


def _range(value: object) -> tuple[float, float]:
    low, high = map(params.REAL.convert, params.VECTOR.convert(value).tolist())
    if not 0 < high - low < math.inf:
        raise ValueError
    return low, high


RANGE = params.Kind("[low, high], with low below high", _range)


class Overloadable(Block):
    safe_range = Param(params.optional(RANGE), None, "An input outside it counts as an overload.")
    on_overload = Param(params.choice("count", "warn"), "count", "What an overload does.")

    def warnings(self) -> dict[str, str]:
        if self.safe_range is None or self.on_overload == "count":
            return {}
        return {
            "overloads": "it is overloaded, so its output no longer follows the signal. "
            "Lower the signal, or widen the converter's range. "
            "A sigma_delta of 2 or more bits reaches highest with symmetric: true."
        }

    def count_overloads(self, now: Now, x: Value) -> None:
        if self.safe_range is not None:
            low, high = self.safe_range
            is_outside = (x < ops.like(low, x)) | (x > ops.like(high, x))
            now.count("overloads", is_outside)
