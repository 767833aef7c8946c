"""Which signals and coefficients of a graph become words, and the graph in which they are.

The result computes as a multiply-accumulate unit does: a product or a sum that only goes on to an
adder stays exact, and everything else that is computed is rounded to a word.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from flowdsp.engine import integer_inputs
from flowdsp.engine.interface import Array
from flowdsp.fixed.stimulus import Stimulus, showing
from flowdsp.ir import ops
from flowdsp.ir.formats import Format
from flowdsp.ir.types import Fixed, Float
from flowdsp.model.elaborate import elaborate
from flowdsp.model.flatten import flat_graph
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.tracing import trace
from flowdsp.model.wires import Ref, Wire

#: The parameters that are compared with a signal, or stand in for it.
_LEVELS = {
    "clip": ("low", "high"),
    "compare": ("threshold",),
    "delay": ("initial",),
    "tapped_delay": ("initial",),
}
#: The blocks that hold coefficients, each with the parameter that gives them.
TABLES = {"gain": "value", "constant": "value", "sequence": "values"}
_Q15 = Fixed.word(16, 15)


@dataclass(frozen=True, eq=False)
class Word:
    """A signal, or some coefficients that share a binary point.

    Attributes:
        name: The block that gets the format, or the first of them.
        ports: A signal's places in the floating-point graph.
        values: The coefficients, by their block.
        count: How many numbers it stands for.
    """

    name: str
    count: int
    ports: tuple[Port, ...] = ()
    values: Mapping[str, Array] | None = None


class Size(NamedTuple):
    """A word of `bits` bits for values from -2**top to 2**top."""

    bits: int
    top: int

    @property
    def frac(self) -> int:
        return min(max(self.bits - 1 - self.top, -256), 256)


Sizes = dict[Word, Size]


def parts(values: Array) -> Array:
    """Return the real numbers in an array."""
    values = np.ravel(values)
    return np.concatenate([values.real, values.imag]) if np.iscomplexobj(values) else values * 1.0


def above(size: float) -> int:
    """Return the exponent of the least power of two above a size."""
    return math.frexp(size)[1]


def raws(values: Array, frac: int) -> list[int]:
    """Return coefficients as the integers that a format with enough bits holds for them."""
    scaled = np.ldexp(parts(values), frac)
    return [int(k) for k in ops.round(scaled).numbers().tolist()]


def coefficient_size(word: Word, bits: int) -> Size:
    """Return the finest format of some length that holds all of a word's coefficients."""
    assert word.values
    values = np.concatenate([parts(each) for each in word.values.values()])
    sizes = (Size(bits, above(abs(values).max()) + extra) for extra in (-1, 0, 1))
    return next(s for s in sizes if Fixed.holding(*raws(values, s.frac)).bits <= bits)


def _shortest(values: Array, frac: int) -> Format:
    """Return the shortest format that gives the same rounded values as `frac` bits do."""
    words = raws(values, frac)
    idle = min(((k & -k).bit_length() - 1 for k in words if k), default=max(frac, 0))
    return Format(max(Fixed.holding(*(k >> idle for k in words)).bits, 2), frac - idle)


def _only_moves(instance: Instance) -> bool:
    """Whether a block passes its one input on in the same format, as a delay does."""
    if len(instance.sources) != 1 or instance.start or instance.block.clock.analog:
        return False
    if instance.spec.type in ("gain", "quantize") or instance.block.format:
        return False
    kinds = [kind._replace(number=_Q15) for kind in instance.input_types]
    outputs = trace(replace(instance, input_types=kinds, floats=False)).outcome.outputs
    return all(y.re.type == _Q15 for y in outputs)


class Layout:
    """The words of a graph.

    Attributes:
        entries: For each input that needs one, the word of the `quantize` block that it gets.
    """

    def __init__(self, test: Stimulus) -> None:
        self.test, self.netlist = test, test.netlist
        netlist, graph = test.netlist, test.netlist.graph
        fixed_rate = graph.fs or (None if netlist.rates.fs == 1 else netlist.rates.fs)
        self.flat = flat_graph(netlist, fixed_rate)
        self.users: dict[str, list[Instance]] = {name: [] for name in netlist.instances}
        for instance in netlist.instances.values():
            for source in instance.sources:
                self.users[source.block].append(instance)
        self.outputs = {port.block for port in netlist.outputs.values()}
        real = [
            instance
            for instance in netlist.upstream(netlist.outputs.values())
            if not instance.clock.analog and isinstance(instance.types[0].number, Float)
        ]
        self.real = {instance.name for instance in real}
        self.moving = {instance.name for instance in real if _only_moves(instance)}
        self.origins: dict[Port, Port] = {}
        self.entries = {
            i.name: self._signal(i, self._free(f"{i.name}_q"))
            for i in real
            if i.is_input and not integer_inputs.input_word(netlist, i.name)
        }
        computed = [i for i in real if not (i.is_input or i.name in self.moving)]
        self.signals = [*self.entries.values()] + [
            self._signal(i, i.name) for i in computed if not (_is_table(i) or self._stays_exact(i))
        ]
        self.coefficients = self._grouped([i for i in computed if _is_real_gain(i)])
        self.coefficients += [self._valued([i]) for i in computed if _is_table(i)]

    @property
    def words(self) -> list[Word]:
        return self.signals + self.coefficients

    def _free(self, name: str) -> str:
        while name in self.flat or name in self.netlist.graph or name in self.netlist.outputs:
            name += "_"
        return name

    def _signal(self, instance: Instance, name: str) -> Word:
        count = sum(kind.size * (1 + kind.complex) for kind in instance.types)
        return Word(name, count, tuple(Port(instance.name, k) for k in range(len(instance.types))))

    def _valued(self, instances: list[Instance]) -> Word:
        values = {i.name: np.asarray(getattr(i.block, TABLES[i.spec.type])) for i in instances}
        return Word(instances[0].name, sum(len(parts(v)) for v in values.values()), (), values)

    def _accumulates(self, instance: Instance) -> bool:
        users = self.users[instance.name]
        arithmetic = instance.spec.type in ("gain", "multiply", "add", "dot", "sum")
        kept = instance.name in self.outputs
        return (
            arithmetic
            and not kept
            and all(u.spec.type in ("add", "sum", "quantize") for u in users)
        )

    def _stays_exact(self, instance: Instance) -> bool:
        if self._accumulates(instance):
            return True
        # The sum of two taps on its way to their common gain, in a linear-phase filter.
        users, sources = self.users[instance.name], instance.sources
        pair = (
            instance.spec.type == "add" and len(sources) == 2 and instance.name not in self.outputs
        )
        taps = pair and len({self._origin(source) for source in sources}) == 1
        return taps and all(user.spec.type == "gain" and self._accumulates(user) for user in users)

    def _origin(self, port: Port) -> Port:
        """Return the signal at the start of a delay line."""
        passed: dict[Port, None] = {}
        while port.block in self.moving and port not in self.origins and port not in passed:
            passed[port] = None
            port = self.netlist.instances[port.block].sources[0]
        origin = self.origins.get(port, port)
        self.origins.update(dict.fromkeys(passed, origin))
        return origin

    def _grouped(self, gains: list[Instance]) -> list[Word]:
        """Join the gains on one delay line or one adder, keeping feedback gains to themselves."""
        groups = nx.utils.UnionFind()  # type: ignore[var-annotated]
        for gain in gains:
            in_loop = gain.block.in_loop
            groups.union(gain.name, (self._origin(gain.sources[0]), in_loop))
            if self._accumulates(gain):
                groups.union(gain.name, *((user.name, in_loop) for user in self.users[gain.name]))
        members: dict[object, list[Instance]] = {}
        for gain in gains:
            members.setdefault(groups[gain.name], []).append(gain)
        return [self._valued(group) for group in members.values()]

    def formats(self, sizes: Sizes, trim: bool) -> dict[str, Format]:
        """Return the format of each coefficient; with `trim`, without the bits it does not use."""
        return {
            name: _shortest(values, size.frac) if trim else Format(size.bits, size.frac)
            for word in self.coefficients
            for size in [sizes[word]]
            for name, values in (word.values or {}).items()
        }

    def build(self, signals: Mapping[Word, Format], coefficients: Mapping[str, Format]) -> Graph:
        """Return the flat graph with these formats."""
        flat = self.flat
        graph = Graph(flat.name, flat.fs, description=flat.description, oversample=flat.oversample)
        graph.defaults, graph.show = dict(flat.defaults), dict(flat.show)
        formats = {word.name: form for word, form in signals.items()}
        exact = all(form.frac is not None for form in formats.values())

        def moved(ref: Ref) -> Ref:
            entry = self.entries.get(ref.block)
            return ref._replace(block=entry.name) if entry else ref

        for name in flat:
            spec = flat.spec(name)
            spec = replace(spec, params=dict(spec.params))
            if name in self.real:
                spec.format = formats.get(name)
                if spec.type == "gain" and name in coefficients:
                    spec.params["value_format"] = coefficients[name]
                elif name in coefficients:
                    spec.format = coefficients[name]
                elif spec.type == "dot" and exact:
                    # An exact sum is the same in any order, and in C a chain is a single loop.
                    spec.params["order"] = "chain"
            for key in spec.params.keys() & _LEVELS.get(spec.type, ()):
                if not self.netlist.instances[name].clock.analog:
                    spec.params[key] = _short(spec.params[key])
            graph.insert(name, spec, [Wire(moved(ref), port) for ref, port in flat.wires(name)])
            if word := self.entries.get(name):
                graph.add("quantize", name, name=word.name, format=signals[word])
        for name, signal in flat.outputs.items():
            graph.set_output(name, moved(Ref.parse(signal)), flat.output_origins[name])
        return graph

    def with_defaults(self, graph: Graph) -> Graph:
        """Return a built graph with the signals that stand in for its inputs, as they were."""
        original, net = self.netlist.graph, graph.to_networkx()
        for name in filter(original.wires, original.inputs):
            feeds = {other: feed for other, feed in self.test.feeds.items() if other != name}
            netlist = elaborate(showing(original, [name]), self.netlist.rates.fs, feeds)
            port, own = netlist.outputs[name], flat_graph(netlist, None).to_networkx()
            for instance in netlist.upstream([port]):
                if instance.name not in graph:
                    net.add_node(instance.name, **own.nodes[instance.name])
                    for source, block, place, wire in own.in_edges(
                        instance.name, keys=True, data=True
                    ):
                        net.add_edge(source, block, place, **wire)
            output = (
                netlist.instances[port.block].block.outputs[port.output] if port.output else None
            )
            net.add_edge(port.block, name, 0, output=output, input=None, sign=1)
        return Graph.from_networkx(net)

    def elaborated(self, graph: Graph) -> Netlist:
        return elaborate(graph, self.netlist.rates.fs, self.test.feeds)


def _is_table(instance: Instance) -> bool:
    return instance.spec.type in TABLES and not instance.sources


def _is_real_gain(instance: Instance) -> bool:
    held = getattr(instance.block, "value_format", None)
    return instance.spec.type == "gain" and (held is None or held.frac is None)


def _short(level: object) -> object:
    """Round a level to 22 bits, which keeps the arithmetic around it fixed point."""
    values = np.asarray(level)
    if values.dtype.kind != "f" or not np.isfinite(values).all():
        return level
    frac = min(22 - above(abs(values).max()), 64)
    return np.ldexp(np.round(np.ldexp(values, frac)), -frac).tolist()
