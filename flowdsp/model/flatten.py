"""From a graph to its netlist, and from that back to a flat graph."""

from __future__ import annotations

from flowdsp.ir.formats import Format
from flowdsp.model.blocks import Source
from flowdsp.model.clocks import Clock
from flowdsp.model.elaborate import elaborate
from flowdsp.model.expressions import plain, resolve
from flowdsp.model.graph import Graph, Spec
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.wires import Ref, Wire


def flatten(graph: Graph, fs: float | None = None) -> Graph:
    """Return the same system as one graph of built-in blocks, with every expression worked out.

    A block inside a nested graph or a generator is called ``outer/inner``. Every input takes
    data, so the blocks that only make an input's default are left out.
    """
    netlist = elaborate(graph, fs)
    return flat_graph(
        netlist, netlist.rates.fs if graph.fs or fs or "fs" in graph.defaults else None
    )


def flat_graph(netlist: Netlist, fs: float | None) -> Graph:
    """Return a netlist as a graph."""
    graph = netlist.graph
    flat = Graph(graph.name, fs, description=graph.description, oversample=netlist.rates.oversample)
    names = netlist.groups[""].params
    flat.defaults = plain(resolve(graph.defaults, names, strict=False))
    flat.show = dict(graph.show)

    def ref(port: Port) -> Ref:
        return Ref.parse(netlist.instances[port.block].signal(port.output))

    for name in [*netlist.inputs, *(n for n, i in netlist.instances.items() if not i.is_input)]:
        instance = netlist.instances[name]
        signs = instance.block.signs
        wires = [
            Wire(ref(s)._replace(sign=k)) for s, k in zip(instance.sources, signs, strict=True)
        ]
        flat.insert(name, _flat_spec(instance), wires)
    for name, port in netlist.outputs.items():
        flat.set_output(name, ref(port), graph.output_origins[name])
    return flat


def _flat_spec(instance: Instance) -> Spec:
    spec, block = instance.spec, instance.block
    values = {} if instance.is_input else {name: getattr(block, name) for name in spec.params}
    values = {k: v.spec() if isinstance(v, Format) else plain(v) for k, v in values.items()}
    for name, param in block.parameters.items():
        # A default of "fs" meant the rate of the graph that held the block.
        if param.default == "fs" and getattr(block, name) != block.rates.fs:
            values[name] = getattr(block, name)
    if instance.is_input and instance.types[0].shape:
        values["shape"] = list(instance.types[0].shape)
    if isinstance(block, Source):
        values.pop("rate", None)
        if instance.clock.analog:
            values["analog"] = True
        elif instance.clock != Clock():
            values["rate"] = f"fs * {instance.clock.rate}"
    at = None if "/" in instance.name else spec.at
    form = block.format and block.format.spec()
    return Spec(spec.type, spec.definition, values, spec.label, at, form, spec.origin)
