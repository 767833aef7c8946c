"""From a netlist back to a graph: one with only built-in blocks, and numbers for expressions."""

from __future__ import annotations

from typing import Any

from flowdsp.ir.formats import Format
from flowdsp.model.blocks import Source
from flowdsp.model.clocks import Clock
from flowdsp.model.elaborate import elaborate
from flowdsp.model.expressions import plain, resolve
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref, Wire


def flatten(graph: Graph, fs: float | None = None) -> Graph:
    """Return the same system as one graph of built-in blocks, with every expression worked out.

    A block inside a nested graph or a generator is called ``outer/inner``. Every input takes
    data, so the blocks that only make an input's default are left out.

    Args:
        graph: The graph to flatten, which stays as it is.
        fs: The sample rate in Hz, if the graph has none.
    """
    netlist = elaborate(graph, fs)
    has_rate = graph.fs or fs or "fs" in graph.defaults
    return flat_graph(netlist, netlist.rates.fs if has_rate else None)


def flat_graph(netlist: Netlist, fs: float | None) -> Graph:
    """Return a netlist as a graph."""
    graph = netlist.graph
    flat = Graph(graph.name, fs, description=graph.description, oversample=netlist.rates.oversample)
    names = netlist.groups[""].params
    flat.defaults = plain(resolve(graph.defaults, names, strict=False))
    flat.show = dict(graph.show)

    def ref(port: Port) -> Ref:
        return Ref.parse(netlist.instances[port.block].signal(port.output))

    blocks = [name for name, instance in netlist.instances.items() if not instance.is_input]
    for name in netlist.inputs + blocks:
        instance = netlist.instances[name]
        signed = zip(instance.sources, instance.block.signs, strict=True)
        wires = [Wire(ref(source)._replace(sign=sign)) for source, sign in signed]
        flat.insert(name, _flat_spec(instance), wires)
    for name, port in netlist.outputs.items():
        flat.set_output(name, ref(port), graph.output_origins[name])
    return flat


def _flat_spec(instance: Instance) -> Spec:
    spec, block = instance.spec, instance.block
    values: dict[str, Any] = {}
    if not instance.is_input:
        for name in spec.params:
            value = getattr(block, name)
            values[name] = value.spec() if isinstance(value, Format) else plain(value)
    for name, param in block.parameters.items():
        # A default of "fs" meant the rate of the graph that held the block.
        if param.default == "fs" and getattr(block, name) != block.rates.fs:
            values[name] = getattr(block, name)
    if instance.is_input and instance.types[0].shape:
        values["shape"] = list(instance.types[0].shape)
    if instance.is_input and spec.params.get("complex"):
        values["complex"] = True
    if isinstance(block, Source):
        values.pop("rate", None)
        if instance.clock.analog:
            values["analog"] = True
        elif instance.clock != Clock():
            values["rate"] = f"fs * {instance.clock.rate}"
    at = None if "/" in instance.name else spec.at
    form = None if block.format is None else block.format.spec()
    return Spec(
        spec.type, spec.definition, values, spec.label, at, form, spec.origin, dict(spec.spellings)
    )
