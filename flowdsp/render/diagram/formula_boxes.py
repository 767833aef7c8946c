"""From a netlist to the one that is drawn, in which each long nonlinear formula is a group.

::

    want:decibels1, want:max1, want    ->    want/want:decibels1, want/want:max1, want/want

The group is drawn closed, as a box with the mathematics, and opens like any nested graph. Delay
lines stay outside, since formulas share them. No engine sees these names.
"""

from __future__ import annotations

import copy
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from flowdsp.errors import FormulaPlace
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Group, Netlist, Port, is_invented
from flowdsp.model.specs import FormulaBlock
from flowdsp.model.wires import Ref

#: A formula is short if it has no more characters than this, spaces aside, or no more blocks.
_SHORT_TEXT, _FEW_BLOCKS = 24, 3
#: More copies of a formula than this are boxes, whatever they hold, so that dots can replace some.
_FEW_COPIES = 4
_LINEAR = {
    *"add gain delay constant stack element slice join sum mean real imag conjugate".split(),
    *"downsample upsample repeat quantize".split(),
}
#: Products with these are mixers, which every textbook draws as circles.
_OSCILLATORS = {"sine", "cosine", "phasor", "square", "sawtooth", "triangle", "chirp"}


class BoxedNetlist(NamedTuple):
    """The netlist to draw, and the true name of each of its blocks that has moved into a box."""

    netlist: Netlist
    true_names: dict[str, str]

    def true_port(self, port: Port) -> Port:
        return port._replace(block=self.true_names.get(port.block, port.block))


def with_formula_boxes(netlist: Netlist) -> BoxedNetlist:
    boxes: dict[str, Group] = {}
    for path, group in netlist.groups.items():
        if group.graph is not group.written:
            boxes |= _BoxFinder(netlist, path).boxes()
    if not boxes:
        return BoxedNetlist(netlist, {})
    new_names: dict[str, str] = {}
    for path, box in boxes.items():
        outer, slash, _ = path.rpartition("/")
        new_names |= {outer + slash + name: f"{path}/{name}" for name in box.graph.blocks}

    def moved(port: Port) -> Port:
        return port._replace(block=new_names.get(port.block, port.block))

    instances = {}
    for name, instance in netlist.instances.items():
        twin = copy.copy(instance)
        twin.name = new_names.get(name, name)
        twin.sources = [moved(port) for port in instance.sources]
        if name in boxes:  # the box takes over the label and the place
            twin.spec = replace(twin.spec, label=None, at=None)
        instances[twin.name] = twin
    groups = {
        path: replace(
            group,
            inputs={name: moved(port) for name, port in group.inputs.items()},
            outputs={name: moved(port) for name, port in group.outputs.items()},
        )
        for path, group in (netlist.groups | boxes).items()
    }
    drawn = replace(netlist, instances=instances, groups=groups)
    return BoxedNetlist(drawn, {new: old for old, new in new_names.items()})


class _BoxFinder:
    """Finds the formulas of one group that are drawn as boxes."""

    def __init__(self, netlist: Netlist, path: str) -> None:
        self.netlist = netlist
        self.group = netlist.groups[path]
        self.graph = graph = self.group.graph
        self.prefix = f"{path}/" if path else ""
        self.parts: dict[str, list[str]] = defaultdict(list)
        self.users: dict[str, set[str]] = defaultdict(set)
        self.results: dict[str, FormulaPlace] = {}
        refs = [Ref.parse(signal) for signal in graph.outputs.values()]
        for name in graph:
            origin = graph.spec(name).origin
            if is_invented(name):
                self.parts[name.rpartition(":")[0]].append(name)
            elif isinstance(origin, FormulaPlace) and "/" not in name:
                self.results[name] = origin
            for ref, _ in graph.wires(name):
                self.users[ref.block].add(name)
                refs.append(ref)
        #: A box has one output, so it cannot stand for a block whose outputs are told apart.
        self.read_by_port = {ref.block for ref in refs if ref.port}

    def boxes(self) -> dict[str, Group]:
        copies = Counter(place.owner for place in self.results.values())
        found = {}
        for name, place in self.results.items():
            has_many_copies = copies[place.owner] > _FEW_COPIES
            members = [*self.parts[name], name]
            if not (has_many_copies and self.can_be_boxed(name, members)):
                members = [each for each in members if self.graph.spec(each).type != "delay"]
            if not self.can_be_boxed(name, members):
                continue
            nonlinear = {self.graph.spec(each).type for each in members} - _LINEAR
            is_mixer = bool(nonlinear & _OSCILLATORS) and nonlinear <= {"multiply", *_OSCILLATORS}
            characters = len("".join(place.formula.split()))
            is_long = len(members) > _FEW_BLOCKS and characters > _SHORT_TEXT
            if (is_long and nonlinear and not is_mixer) or (has_many_copies and len(members) > 2):
                found[self.prefix + name] = self.box(name, place, members)
        return found

    def can_be_boxed(self, name: str, members: list[str]) -> bool:
        """Return whether the blocks are all built in, and only their result is used elsewhere."""
        inside = set(members)
        return (
            name in inside
            and name not in self.read_by_port
            and all(self.prefix + each in self.netlist.instances for each in members)
            and all(self.users[each] <= inside for each in members if each != name)
        )

    def box(self, name: str, place: FormulaPlace, members: list[str]) -> Group:
        """Return the group of a formula. Its graph only lists names; the netlist has the wires."""
        graph = Graph(name)
        for member in members:
            graph.insert(member, self.graph.spec(member), [])
        graph.output(name, name)
        sources = [
            ref._replace(sign=1) for member in members for ref, _ in self.graph.wires(member)
        ]
        inputs = {}
        for ref in dict.fromkeys(ref for ref in sources if ref.block not in graph):
            key = self.input_name(ref)
            while key in graph:
                key += "′"
            graph.input(key)
            inputs[key] = self.netlist.find(self.prefix + str(ref))
        spec = replace(
            self.graph.spec(name),
            type=f"formula of {place.owner}",  # only the copies of one formula are alike
            definition=FormulaBlock,
            params={"formula": place.formula},
            origin=place,
        )
        outputs = {name: Port(self.prefix + name)}
        return Group(spec, graph, self.group.params, graph, inputs, outputs)

    def input_name(self, ref: Ref) -> str:
        """Return what a formula calls a signal: its name, or ``x[n-2]`` for a tap of a line."""
        lag = 0
        while is_invented(ref.block) and self.graph.spec(ref.block).type == "delay":
            delay = self.netlist.instances.get(self.prefix + ref.block)
            if delay is None:  # a graph of the user's that is called delay
                break
            lag += delay.taps[0].depth
            ref = self.graph.wires(ref.block)[0].source
        name = str(ref).partition(":")[0] if is_invented(ref.block) else str(ref)
        name = name.replace(".", " ").replace("/", " ")
        return f"{name}[n-{lag}]" if lag else name
