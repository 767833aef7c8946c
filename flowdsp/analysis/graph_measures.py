"""Which of the measures that a graph declares apply to a run."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from flowdsp.analysis import measures
from flowdsp.errors import located
from flowdsp.model.netlist import Netlist


def measured_signals(netlist: Netlist) -> dict[str, list[str]]:
    """Return the signals of each measure, unless it is about a default that data has replaced.

    It is if it names one of the default's blocks, or a param that only those use.
    """
    graph, found = netlist.graph, {}
    present = {*netlist.instances, *netlist.groups, *netlist.groups[""].inputs}
    replaced = {name for name in graph if name not in present}
    idle = _words(*(graph.spec(name).params for name in replaced)) & graph.params.keys()
    idle -= _words(graph.params, *(graph.spec(name).params for name in {*graph} - replaced))
    for name, expression in graph.measures.items():
        with located(None, graph.origin):
            used = measures.signals_in(
                expression, {*graph.params, *graph.aliases} - {*graph, *graph.outputs}
            )
            blocks = {signal.partition(".")[0].partition("/")[0] for signal in used}
            words = _words({name: expression}) - {*used}
            if not (blocks & replaced - graph.outputs.keys() or words & idle):
                for signal in used:
                    netlist.outputs.get(signal) or netlist.find(signal)
                found[name] = used
    return found


def _words(*mappings: Mapping[str, Any]) -> set[str]:
    """Return the names in the values of some mappings, but for those of functions."""
    text = " ".join(str(value) for mapping in mappings for value in mapping.values())
    return set(re.findall(r"\b\w+\b(?!\()", text))
