"""From a netlist to the measures of its graph that apply to a run, and the signals they need."""

from __future__ import annotations

from flowdsp.analysis import measures
from flowdsp.errors import located
from flowdsp.model.formulas.uses import Uses, words_in, written_block
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist


def signals_of_measure(graph: Graph, expression: str) -> list[str]:
    # A block or an output hides a param of the same name.
    param_names = {*graph.params, *graph.aliases} - {*graph, *graph.outputs}
    return measures.signals_in(expression, param_names)


def signals_of_measures(graph: Graph) -> list[str]:
    """Return the signals that any of a graph's own measures names."""
    signals = []
    with located(None, graph.origin):
        for expression in graph.measures.values():
            signals += signals_of_measure(graph, expression)
    return signals


def measured_signals(netlist: Netlist) -> dict[str, list[str]]:
    """Return the names of the signals that each measure uses.

    An input may have a default: blocks that make a test signal when no data is given. Once data
    replaces them, a measure is left out if it uses one of them, or a param that only they use.
    """
    graph = netlist.graph
    if not graph.measures:
        return {}
    uses = Uses(graph)
    fed = netlist.inputs
    replaced = uses.upstream(fed) - uses.upstream([*uses.by_outputs, *fed], cut=fed)
    unused_params = _params_used_only_by(replaced, graph, uses)
    missing_signals = replaced - graph.outputs.keys()
    found = {}
    for name, expression in graph.measures.items():
        with located(None, graph.origin):
            signals = signals_of_measure(graph, expression)
            blocks = {written_block(graph, signal) for signal in signals}
            other_names = words_in([expression]) - set(signals)
            if blocks & missing_signals or other_names & unused_params:
                continue
            for signal in signals:
                if signal not in netlist.outputs and not _names_copies(netlist, signal):
                    netlist.find(signal)  # This raises an error for an unknown signal.
            found[name] = signals
    return found


def _names_copies(netlist: Netlist, signal: str) -> bool:
    """Return whether a signal is that of a `for`, whose frame is made only once it is probed."""
    outer, _, name = signal.rpartition("/")
    group = netlist.groups.get(outer)
    return bool(group and name in group.written and group.written.spec(name).repetition)


def _params_used_only_by(blocks: set[str], graph: Graph, uses: Uses) -> set[str]:
    """Return the graph's params that these blocks use, and that no other block or param does."""
    used_here = set()
    used_elsewhere = words_in(graph.params.values())
    for name, words in uses.words.items():
        if name in blocks:
            used_here |= words
        else:
            used_elsewhere |= words
    return (used_here & graph.params.keys()) - used_elsewhere
