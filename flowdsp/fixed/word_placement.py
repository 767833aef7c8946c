"""From a floating-point graph to its words, and from their formats to the fixed-point graph.

The result computes as a multiply-accumulate unit does: a product or a sum that only goes on to an
adder stays exact, and everything else that is computed is rounded to a word.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import networkx as nx
import numpy as np

from flowdsp.engine import integer_inputs
from flowdsp.fixed import block_roles as roles
from flowdsp.fixed.stimulus import Stimulus, with_inputs_as_outputs
from flowdsp.fixed.user_equations import empty_like, wire_user_blocks, with_wired_blocks
from flowdsp.fixed.words import Sizes, Word, exponent_above, real_numbers, shortest_format
from flowdsp.ir.formats import Format
from flowdsp.ir.types import Float
from flowdsp.model.elaborate import elaborate
from flowdsp.model.flatten import flat_graph
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref, Wire

#: `ops.like` keeps a constant in fixed point if it has at most 24 bits, the sign included, and
#: at most 64 fraction bits. A level of 22 bits still fits after it has been rounded up.
_LEVEL_BITS, _LEVEL_FRAC = 22, 64


class WordPlacement:
    """The words of a graph.

    Attributes:
        original: The graph as it was given.
        test, netlist, flat: Its test data, netlist and flat form, with users' blocks wired.
        floating: The sampled blocks that reach an output and give floating point.
        input_words: For each input that needs one, the word of the `quantize` block that it gets.
        signals: The words of the inputs, and then those of all results that are rounded.
        coefficients: The words of the gains, and then those of constants and sequences.
    """

    def __init__(self, test: Stimulus) -> None:
        self.test = test
        self.original = test.netlist.graph
        fs = test.netlist.rates.fs
        flat = flat_graph(test.netlist, self.original.fs or (None if fs == 1 else fs))
        self.user_equations = wire_user_blocks(test.netlist, flat)
        if self.user_equations.wired:
            flat = with_wired_blocks(flat, self.user_equations.wired)
            self.test = test._replace(netlist=elaborate(flat, fs, test.feeds))
        self.flat = flat
        self.netlist = netlist = self.test.netlist

        self._readers: dict[str, list[Instance]] = {name: [] for name in netlist.instances}
        for instance in netlist.instances.values():
            for source in instance.sources:
                self._readers[source.block].append(instance)
        self._output_blocks = {port.block for port in netlist.outputs.values()}
        floating = [
            instance
            for instance in netlist.upstream(netlist.outputs.values())
            if not instance.clock.analog and isinstance(instance.types[0].number, Float)
        ]
        self.floating = {instance.name for instance in floating}
        self._moving = {each.name for each in floating if roles.only_moves_samples(each)}
        self._line_starts: dict[Port, Port] = {}

        self.input_words = {
            each.name: _signal_word(each, self._free_name(f"{each.name}_q"))
            for each in floating
            if each.is_input and not integer_inputs.input_word(netlist, each.name)
        }
        computed = [each for each in floating if not (each.is_input or each.name in self._moving)]
        self.signals = list(self.input_words.values())
        self.coefficients = self._gain_words(list(filter(roles.is_floating_gain, computed)))
        for instance in computed:
            if roles.is_table(instance):
                self.coefficients.append(_coefficient_word([instance]))
            elif not (self._stays_in_accumulator(instance) or self._is_pre_adder(instance)):
                self.signals.append(_signal_word(instance, instance.name))

    @property
    def words(self) -> list[Word]:
        return self.signals + self.coefficients

    def _free_name(self, name: str) -> str:
        while name in self.flat or name in self.original or name in self.netlist.outputs:
            name += "_"
        return name

    def _stays_in_accumulator(self, instance: Instance) -> bool:
        """Return whether a block gives a product or a sum that only goes on to adders."""
        return (
            roles.multiplies_or_adds(instance)
            and instance.name not in self._output_blocks
            and all(map(roles.takes_accumulator, self._readers[instance.name]))
        )

    def _is_pre_adder(self, instance: Instance) -> bool:
        """Return whether a block adds two taps for their common gain, in a linear-phase filter."""
        if instance.spec.type != "add" or len(instance.sources) != 2:
            return False
        first, second = instance.sources
        return (
            instance.name not in self._output_blocks
            and self._line_start(first) == self._line_start(second)
            and all(
                roles.is_gain(reader) and self._stays_in_accumulator(reader)
                for reader in self._readers[instance.name]
            )
        )

    def _line_start(self, port: Port) -> Port:
        """Return the signal at the start of a delay line, and remember it for the taps passed."""
        passed: set[Port] = set()
        while port.block in self._moving and port not in self._line_starts and port not in passed:
            passed.add(port)
            port = self.netlist.instances[port.block].sources[0]
        start = self._line_starts.get(port, port)
        self._line_starts.update(dict.fromkeys(passed, start))
        return start

    def _gain_words(self, gains: list[Instance]) -> list[Word]:
        """Join the gains on one delay line or one adder, keeping feedback gains to themselves."""
        groups = nx.utils.UnionFind()  # type: ignore[var-annotated]
        for gain in gains:
            in_loop = gain.block.in_loop
            groups.union(gain.name, (self._line_start(gain.sources[0]), in_loop))
            if self._stays_in_accumulator(gain):
                adders = [(adder.name, in_loop) for adder in self._readers[gain.name]]
                groups.union(gain.name, *adders)
        members: dict[object, list[Instance]] = {}
        for gain in gains:
            members.setdefault(groups[gain.name], []).append(gain)
        return [_coefficient_word(group) for group in members.values()]

    def coefficient_formats(self, sizes: Sizes, trim: bool) -> dict[str, Format]:
        """Return the format of each coefficient; with `trim`, without the bits it does not use."""
        formats = {}
        for word in self.coefficients:
            size = sizes[word]
            for name, values in word.values.items():
                if trim:
                    formats[name] = shortest_format(values, size.frac)
                else:
                    formats[name] = Format(size.bits, size.frac)
        return formats

    def total_bits(self, sizes: Sizes, trim: bool) -> int:
        """Return the word lengths of all signals and coefficients, added up."""
        formats = self.coefficient_formats(sizes, trim)
        total = sum(sizes[word].bits * word.count for word in self.signals)
        for word in self.coefficients:
            for name, values in word.values.items():
                total += formats[name].bits * len(real_numbers(values))
        return total

    def build(self, signals: Mapping[Word, Format], coefficients: Mapping[str, Format]) -> Graph:
        """Return the flat graph with these formats."""
        graph = empty_like(self.flat)
        formats = {word.name: form for word, form in signals.items()}
        all_fixed = all(form.frac is not None for form in formats.values())

        def quantized(ref: Ref) -> Ref:
            word = self.input_words.get(ref.block)
            return ref._replace(block=word.name) if word else ref

        for name in self.flat:
            spec = self._formatted(name, formats.get(name), coefficients.get(name), all_fixed)
            wires = [Wire(quantized(ref), port) for ref, port in self.flat.wires(name)]
            graph.insert(name, spec, wires)
            if name in self.input_words:
                word = self.input_words[name]
                graph.add("quantize", name, name=word.name, format=signals[word])
        for name, signal in self.flat.outputs.items():
            graph.set_output(name, quantized(Ref.parse(signal)), self.flat.output_origins[name])
        return graph

    def _formatted(
        self, name: str, result: Format | None, coefficient: Format | None, all_fixed: bool
    ) -> Spec:
        """Return a copy of a block, with formats for its result and its coefficient."""
        spec = self.flat.spec(name)
        spec = replace(spec, params=dict(spec.params))
        if name in self.floating:
            spec.format = result
            if coefficient and spec.type == "gain":
                spec.params["value_format"] = coefficient
            elif coefficient:
                spec.format = coefficient
            elif spec.type == "dot" and all_fixed:
                # An exact sum is the same in any order, and in C a chain is a single loop.
                spec.params["order"] = "chain"
        is_fixed = all_fixed and spec.format and Format.parse(spec.format).frac is not None
        if is_fixed and roles.is_floating_oscillator(self.netlist.instances[name]):
            spec.params["integer"] = True
        for key in roles.LEVEL_PARAMETERS.get(spec.type, ()):
            if key in spec.params and not self.netlist.instances[name].clock.analog:
                spec.params[key] = _rounded_level(spec.params[key])
        return spec

    def with_defaults(self, graph: Graph) -> Graph:
        """Return a built graph with the signals that stand in for its inputs, as they were."""
        net = graph.to_networkx()
        for name in self.original.inputs:
            if not self.original.wires(name):
                continue
            feeds = {other: feed for other, feed in self.test.feeds.items() if other != name}
            default_only = with_inputs_as_outputs(self.original, [name])
            netlist = elaborate(default_only, self.netlist.rates.fs, feeds)
            default_net = flat_graph(netlist, None).to_networkx()
            port = netlist.outputs[name]
            for instance in netlist.upstream([port]):
                if instance.name not in graph:
                    net.add_node(instance.name, **default_net.nodes[instance.name])
                    wires = default_net.in_edges(instance.name, keys=True, data=True)
                    for source, block, place, attributes in wires:
                        net.add_edge(source, block, place, **attributes)
            default = Ref.parse(netlist.instances[port.block].signal(port.output))
            net.add_edge(default.block, name, 0, output=default.port, input=None, sign=1)
        return Graph.from_networkx(net)

    def elaborated(self, graph: Graph) -> Netlist:
        """Return the netlist of a built graph whose inputs take the test data."""
        return elaborate(graph, self.netlist.rates.fs, self.test.feeds)


def _signal_word(instance: Instance, name: str) -> Word:
    count = sum(kind.size * kind.parts for kind in instance.types)
    ports = tuple(Port(instance.name, k) for k in range(len(instance.types)))
    if roles.oscillator_peak(instance) is not None:
        ports = ports[:1]  # an nco places the point of its phase by itself
    return Word(name, count, ports)


def _coefficient_word(instances: list[Instance]) -> Word:
    values = {instance.name: roles.coefficients_of(instance) for instance in instances}
    count = sum(len(real_numbers(each)) for each in values.values())
    return Word(instances[0].name, count, values=values)


def _rounded_level(level: object) -> object:
    """Round a limit, threshold or initial value, so that the arithmetic around it stays fixed."""
    values = np.asarray(level)
    if values.dtype.kind != "f" or not np.isfinite(values).all():
        return level
    frac = min(_LEVEL_BITS - exponent_above(abs(values).max()), _LEVEL_FRAC)
    return np.ldexp(np.round(np.ldexp(values, frac)), -frac).tolist()
