"""From a netlist to the measures of its graph that apply to a run, and the signals they need."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from flowdsp.analysis import measures
from flowdsp.errors import located
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist


def measured_signals(netlist: Netlist) -> dict[str, list[str]]:
    """Return the names of the signals that each measure uses.

    An input may have a default: blocks that make a test signal when no data is given. Once data
    replaces them, a measure is left out if it uses one of them, or a param that only they use.
    """
    graph = netlist.graph
    present = {*netlist.instances, *netlist.groups, *netlist.groups[""].inputs}
    replaced = {name for name in graph if name not in present}
    unused_params = _params_used_only_by(replaced, graph)
    missing_signals = replaced - graph.outputs.keys()
    # A block or an output hides a param of the same name.
    param_names = {*graph.params, *graph.aliases} - {*graph, *graph.outputs}
    found = {}
    for name, expression in graph.measures.items():
        with located(None, graph.origin):
            signals = measures.signals_in(expression, param_names)
            blocks = {_top_level_block(signal) for signal in signals}
            other_names = _names_in([expression]) - set(signals)
            if blocks & missing_signals or other_names & unused_params:
                continue
            for signal in signals:
                if signal not in netlist.outputs:
                    netlist.find(signal)  # This raises an error for an unknown signal.
            found[name] = signals
    return found


def _top_level_block(signal: str) -> str:
    """Return "a" for the signal "a", "a.y" or "a/b.y"."""
    return signal.partition(".")[0].partition("/")[0]


def _params_used_only_by(blocks: set[str], graph: Graph) -> set[str]:
    """Return the graph's params that these blocks use, and that no other block or param does."""
    used_here = set()
    used_elsewhere = _names_in(graph.params.values())
    for name in graph:
        names = _names_in(graph.spec(name).params.values())
        if name in blocks:
            used_here |= names
        else:
            used_elsewhere |= names
    return (used_here & graph.params.keys()) - used_elsewhere


def _names_in(expressions: Iterable[Any]) -> set[str]:
    """Return the words in some expressions, without the names of the functions that they call."""
    text = " ".join(map(str, expressions))
    return set(re.findall(r"\b\w+\b(?!\()", text))
