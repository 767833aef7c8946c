"""From the error of a block that needs frames to a fix that names an input to give them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flowdsp.errors import ShapeError
from flowdsp.graph_walks import upstream
from flowdsp.model.netlist import Instance, Port


def advise_input_shape(
    error: ShapeError, sources: Iterable[Port], instances: Mapping[str, Instance]
) -> None:
    """Add to the fix if one of the block's sources is a scalar that comes from an input."""

    def scalars(ports: Iterable[Port]) -> list[str]:
        made = [instances[port.block] for port in ports if port.block]
        return [each.name for each in made if not any(kind.shape for kind in each.types)]

    for name in upstream(scalars(sources), lambda name: scalars(instances[name].sources)):
        if instances[name].is_input:
            error.fix += (
                f" If the channels of the input '{name}' are the frame, declare their number: "
                f"for stereo, give that input shape: [2]."
            )
            return
