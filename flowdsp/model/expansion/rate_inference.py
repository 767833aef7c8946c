"""Rate inference: from the rates of the inputs to a clock for every block.

Clocks spread forward from the inputs and from the sources that state a rate. When that stops they
spread backward, so that a source runs at the rate of what it joins. When that stops too, one
source that is still free is set to the fs of its own graph, and the spreading goes on from it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from flowdsp import limits
from flowdsp.errors import FlowError, located
from flowdsp.graph_walks import upstream
from flowdsp.model import params
from flowdsp.model.blocks import Source
from flowdsp.model.clocks import Clock, Rates, same_rate
from flowdsp.model.expansion.nesting import Item, Nest
from flowdsp.model.expressions import Scope
from flowdsp.model.formulas.rate_keeping import RateKeeping
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance
from flowdsp.model.scopes import unchecked_scope
from flowdsp.model.specs import Spec


class RateClash(FlowError):
    """Signals of two rates enter one block."""


class RateInference:
    """Gives the items of a nest their clocks.

    Attributes:
        clocked: The items that have been given a clock, and are waiting to be made.
    """

    def __init__(self, nest: Nest, rates: Rates) -> None:
        self.nest = nest
        self.rates = rates
        self.clocked: deque[Item] = deque()
        self._to_spread_backward: list[Item] = []
        self._sampled_sources: list[Item] = []
        self._keeps_rate = RateKeeping().of

    def input_clock(self, spec: Spec, data_hertz: float | None, names: Scope) -> Clock:
        """Return the clock of an input of the outermost graph; its data must be at that rate."""
        written = spec.params.get("rate", "fs")
        if written == "any":
            written = data_hertz or "fs"
        hertz = params.read("rate", params.POSITIVE, written, names)
        if data_hertz is not None and not same_rate(data_hertz, hertz):
            raise FlowError(
                f"the data is at {data_hertz:.10g} Hz, but this input runs at {hertz:.10g} Hz",
                "Resample the data, or change or remove the graph's fs.",
            )
        return self.rates.clock(hertz)

    def graph_clock(
        self, item: Item, graph: Graph, ports: list[str], values: Mapping[str, Any]
    ) -> Clock:
        """Return the clock that `fs` stands for in an item's graph, whose `ports` are connected."""
        assert item.clock
        if item.clock.analog:
            return item.level.clock
        if not ports or item.clocked_by:
            return item.clock
        # The input that brought the clock may be declared at another rate, such as fs / 2.
        written = graph.spec(ports[item.clocking_wire]).params.get("rate", "fs")
        if written == "any":
            return item.level.clock
        hertz = self.rates.hertz(item.clock)
        declared = params.read(
            "rate", params.POSITIVE, written, unchecked_scope(graph, values, hertz)
        )
        ratio = Fraction(hertz / declared).limit_denominator(limits.RATE_RATIO)
        return Clock(item.clock.rate * ratio)

    def offer(self, item: Item, clock: Clock, clocked_by: str = "") -> None:
        """Give an item a clock, unless it has one."""
        if item.clock is None:
            item.clock = clock
            item.clocked_by = clocked_by
            self.clocked.append(item)

    def start(self, item: Item) -> None:
        """Give a new item its clock, if its own parameters or a block before it decide that."""
        definition = item.definition
        if item.spec and isinstance(definition, type) and issubclass(definition, Source):
            with located(item.name, item.spec.origin):
                written, names = item.spec.params, item.spec.names_in_scope(item.level.names)
                analog = definition.parameters["analog"].read(written.get("analog"), names)
                rate = definition.parameters["rate"].read(written.get("rate"), names)
                if analog:
                    self.offer(item, self.rates.grid)
                elif rate:
                    self.offer(item, self.rates.clock(rate))
                elif analog is not None:
                    self._sampled_sources.append(item)
        self._take_from_sources(item)

    def spread_forward(self, item: Item) -> None:
        """Pass the clock of an item that has just been made on to its users."""
        item.output_clock = item.instance.clock if item.instance else item.clock
        self.spread_backward_later(item)
        for user in self.nest.users[item.name]:
            self._take_from_sources(user)

    def _take_from_sources(self, item: Item) -> None:
        """Give an item the clock of its first input that has one."""
        if item.clock:
            return
        for place, (ref, _) in enumerate(item.wires):
            source = self.nest.items.get(ref.block)
            if source and source.exits:
                port = ref.port or next(iter(source.exits))
                source = self.nest.items.get(source.exits.get(port, ""))
            if source and source.output_clock:
                item.clocking_wire = place
                self.offer(item, source.output_clock)
                return

    def spread_backward_later(self, item: Item) -> None:
        self._to_spread_backward.append(item)

    def spread_backward(self) -> bool:
        """Give the clock of a block to the free blocks that feed it; return whether any took it."""
        while self._to_spread_backward and not self.clocked:
            item = self._to_spread_backward.pop()
            assert item.clock
            for ref, _ in item.wires:
                source = self.nest.source_of(ref)
                if source and not source.clock and self._keeps_rate(source.definition):
                    self.offer(source, item.clock, clocked_by=item.name)
        return bool(self.clocked)

    def anchor(self) -> bool:
        """Set a free item to the fs of its graph, or to the analog grid; False if none is free."""
        free = [item for item in self.nest.items.values() if not item.clock]
        if not free:
            return False
        samplers = [item for item in free if getattr(item.definition, "takes_analog", False)]
        item = self._best_anchor(free, samplers)
        self.offer(item, self.rates.grid if item in samplers else item.level.clock)
        return True

    def _best_anchor(self, free: list[Item], samplers: list[Item]) -> Item:
        """Choose the item at whose input `fs` is most likely meant.

        That is the first change of rate, since the sources before it then run at fs, and those
        that join later follow from it. `samplers` are the blocks that expect an analog input.
        """
        rate_changers = [item for item in free if not self._keeps_rate(item.definition)]
        first = next(filter(self._only_sources_feed, samplers + rate_changers), None)
        if samplers and (first is None or first in samplers):
            # A source that says that it is sampled must not be drawn onto the analog grid.
            first = next((item for item in self._sampled_sources if not item.clock), first)
        if first:
            return first
        sources = [item for item in free if not item.wires]
        return (samplers or sources or free)[0]

    def _only_sources_feed(self, item: Item) -> bool:
        """Return whether nothing before an item changes the rate, or is still to be opened."""

        def sources(each: Item) -> list[Item]:
            found = (self.nest.source_of(ref) for ref, _ in each.wires)
            return [source for source in found if source]

        return all(
            self._keeps_rate(before.definition) and not before.awaits_shapes
            for before in upstream([item], sources)
            if before is not item
        )

    def check(self) -> None:
        """Raise a `FlowError` where signals of two rates enter one block."""
        for item in self.nest.items.values():
            if instance := item.instance:
                for port in instance.sources:
                    source = self.nest.items[port.block].instance
                    if source and source.clock != instance.block.clock:
                        raise self._clash(item, instance, source)

    def _clash(self, item: Item, instance: Instance, odd: Instance) -> FlowError:
        clock = instance.block.clock
        agreeing = (
            port.block
            for port in instance.sources
            if self.nest.items[port.block].output_clock == clock
        )
        other = next(agreeing, item.clocked_by or item.name)
        agreeing_instance = self.nest.items[other].instance
        if agreeing_instance:
            other = agreeing_instance.title
        fix = "Bring one to the other's rate with downsample, upsample or resample."
        if clock.analog or odd.clock.analog:
            fix = "Sample the analog signal with sample_hold, or hold the sampled one."
        return RateClash(
            f"two rates meet: '{odd.title}' is {self.rates.describe(odd.clock)} "
            f"and '{other}' is {self.rates.describe(clock)}",
            fix,
            item.name,
            instance.spec.origin,
        )
