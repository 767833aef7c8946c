"""The one check of formulas that needs the shapes of signals, and so waits for the netlist."""

from __future__ import annotations

from flowdsp.errors import FlowError
from flowdsp.model.formulas.assembly import WiredGraph
from flowdsp.model.netlist import Netlist


def refuse_frames_indexed_by_own_n(netlist: Netlist) -> None:
    """Refuse ``x[n-1]`` where x is a frame and the graph defines n: it may mean an element."""
    for path, group in netlist.groups.items():
        if group.graph is group.written or not isinstance(group.graph, WiredGraph):
            continue
        prefix = f"{path}/" if path else ""
        for ref, place in group.graph.indexed_by_own_n.items():
            try:
                port = netlist.find(prefix + str(group.graph.resolved(ref)))
            except FlowError:  # it only makes the default of an input that has data
                continue
            if netlist.type_of(port).shape:
                raise FlowError(
                    "the graph defines n, so this index of a frame may mean an element or a time",
                    "For an element, rename n. For an earlier frame, write it like x(n - 1).",
                    prefix + place.owner,
                    place,
                )
