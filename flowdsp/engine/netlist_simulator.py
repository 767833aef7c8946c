"""A simulator for a netlist that is at hand, where elaborating it again would be a felt delay."""

from __future__ import annotations

from collections.abc import Iterable

from flowdsp.engine import param_changes
from flowdsp.engine.simulator import Simulator, _options
from flowdsp.errors import FlowError
from flowdsp.model.elaborate import Feed
from flowdsp.model.netlist import Netlist


class NetlistSimulator(Simulator):
    """Runs a netlist, which must have been elaborated for the data that it will be given."""

    def __init__(self, netlist: Netlist, probes: Iterable[str], nonfinite: str) -> None:
        options = _options(netlist.rates.fs, "llvm", probes, nonfinite, False, False, None, None)
        self._configure(netlist.graph, options)
        self._adopt(netlist)

    def _prepare(self, feeds: dict[str, Feed]) -> None:
        self._feeds = feeds

    def take_over(self, netlist: Netlist, probes: Iterable[str]) -> bool:
        """Go on with another netlist's values as `set` does, and return whether that could be."""
        same_ports = tuple(probes) == self._options.probes and (
            list(netlist.outputs.items()) == list(self.netlist.outputs.items())
        )
        if not (self._queues and same_ports and netlist.rates == self.netlist.rates):
            return False
        if netlist is self.netlist:
            return True
        try:
            param_changes.check_alike(self.netlist, netlist)
            self._queues.engine.retune(self._job(netlist))
        except FlowError:
            return False
        self._graph = netlist.graph
        self._adopt(netlist)
        return True
