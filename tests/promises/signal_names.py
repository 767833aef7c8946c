"""From the name of a library graph to the signals that can be probed in it, with their shapes."""

import flowdsp as fd

# The simulator has this function in every release, wherever it is defined.
from flowdsp.engine.simulator import elaborate


def netlist_of(name):
    """Open a graph on its own sources if every input has one, and otherwise as a block."""
    graph = fd.load(name)
    runs_alone = all("default" in graph.spec(each).params for each in graph.inputs)
    return elaborate(graph, feeds={} if runs_alone else None)


def shape_of(netlist, signal):
    return str(list(netlist.type_of(netlist.find(signal)).shape))


def written_signals(netlist, graph, prefix=""):
    """Yield the signals of a graph and of those nested in it, but none inside a generator."""
    for name in [*graph.inputs, *graph.blocks]:
        path = prefix + name
        if path in netlist.groups:
            ports = list(netlist.groups[path].outputs)
        elif path in netlist.instances:
            ports = list(netlist.instances[path].block.outputs)
        elif name in graph.inputs:
            ports = [name]
        else:
            continue  # It only serves the default of an input that is wired.
        yield path
        yield from (f"{path}.{port}" for port in ports[1:])
        inner = graph.spec(name).definition
        if isinstance(inner, fd.Graph):
            yield from written_signals(netlist, inner, f"{path}/")


def by_shape(name):
    """Return, for each shape, the signals that have it, as words grouped by their nested graph."""
    netlist = netlist_of(name)
    found = {}
    for signal in written_signals(netlist, netlist.graph):
        outer, slash, own = signal.rpartition("/")
        found.setdefault(shape_of(netlist, signal), {}).setdefault(outer + slash, []).append(own)
    return {
        shape: {outer: " ".join(names) for outer, names in graphs.items()}
        for shape, graphs in found.items()
    }
