"""When each sample can be computed, and in what order; loops that allow no order are refused."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import networkx as nx

from flowdsp.errors import FlowError
from flowdsp.graph_walks import components
from flowdsp.ir.taps import Timing
from flowdsp.model.netlist import Instance, Netlist, Port

_ZERO = Fraction(0)


def assign_timing(netlist: Netlist, in_order: list[list[Instance]]) -> None:
    """Give each instance the least lag at which its inputs are ready, and order the netlist."""
    instances = netlist.instances
    shared: dict[Timing, Timing] = {}
    ordered: list[Instance] = []
    for members in in_order:
        first, inside = members[0], set(members)
        outer = [
            (instances[source.block].timing, tap)
            for instance in members
            for source, tap in zip(instance.sources, instance.taps, strict=True)
            if instances[source.block] not in inside
        ]
        # A plain delay does not lessen a lag, so a whole filter keeps one timing.
        waits = {
            t.lag + tap.lead(t.rate) if tap.offset > 0 or tap.hold > 1 else t.lag
            for t, tap in outer
        }
        lag = max([_ZERO, *waits])
        for instance in members:
            instance.timing = Timing(instance.clock.rate, lag)
        if first.block.in_loop:
            if not all(tap.offset <= 0 for instance in members for tap in instance.taps):
                _relax(members, netlist)
            members = _order_loop(members, netlist)
        for instance in members:
            instance.timing = shared.setdefault(instance.timing, instance.timing)
        ordered += members
    netlist.instances = {instance.name: instance for instance in ordered}


def _relax(members: list[Instance], netlist: Netlist) -> None:
    """Raise the lags in a loop until each input is ready, by Bellman and Ford's method."""
    inside = set(members)
    cause: dict[Instance, Instance] = {}
    for _ in range(len(members) + 1):
        late = None
        for instance in members:
            for port, tap in zip(instance.sources, instance.taps, strict=True):
                if (source := netlist.instances[port.block]) in inside:
                    ready = source.timing.lag + tap.lead(source.timing.rate)
                    if ready > instance.timing.lag:
                        instance.timing = instance.timing._replace(lag=ready)
                        cause[instance], late = source, instance
        if late is None:
            return
    assert late
    trail: list[Instance] = []
    while late not in trail:
        trail.append(late)
        late = cause[late]
    raise _loop_error(
        trail[trail.index(late) :][::-1],
        "this loop needs its own future samples",
        "Add a delay at least as long as the wait for its frames or later phases.",
    )


def same_instant(netlist: Netlist, instance: Instance) -> Iterator[tuple[int, Port]]:
    """Yield the inputs that may be computed at the very instant at which they are used."""
    for place, (port, tap) in enumerate(zip(instance.sources, instance.taps, strict=True)):
        source, own = netlist.instances[port.block].timing, instance.timing
        if (
            tap.offset == 0
            if source.lag == own.lag
            else source.lag + tap.lead(source.rate) == own.lag
        ):
            yield place, port


def instant_order(netlist: Netlist, members: list[Instance]) -> list[list[Port]]:
    """Order the outputs of some instances; a list of several is a delay-free loop."""
    needs = {
        Port(instance.name, output): [port for place, port in now if place in through]
        for instance in members
        for now in [list(same_instant(netlist, instance))]
        for output, through in enumerate(instance.feedthrough)
    }
    found = components(needs, needs.__getitem__)
    for ports in found:
        if len(ports) > 1 or ports[0] in needs[ports[0]]:
            inside = set(ports)
            edges = [(source, port) for port in ports for source in needs[port] if source in inside]
            cycle = nx.find_cycle(nx.DiGraph(edges), ports[0])
            raise _loop_error(
                [netlist.instances[edge[0].block] for edge in cycle],
                "this loop has no delay",
                "Put a delay in it" + (", or an integrator." if members[0].clock.analog else "."),
            )
    return found


def _order_loop(members: list[Instance], netlist: Netlist) -> list[Instance]:
    names = (ports[0].block for ports in instant_order(netlist, members))
    return [netlist.instances[name] for name in dict.fromkeys(names)]


def _loop_error(path: list[Instance], problem: str, fix: str) -> FlowError:
    def step(instance: Instance) -> str:
        origin, first = instance.spec.origin or "", path[0].spec.origin or ""
        same_file = origin.rpartition(":")[0] == first.rpartition(":")[0]
        return f"{instance.name} ({'line ' + origin.rpartition(':')[2] if same_file else origin})"

    names = " -> ".join(instance.name for instance in [*path, path[0]])
    lines = ", ".join(map(step, path[:20]))
    return FlowError(
        f"{problem}: {names}", f"{fix} Its blocks: {lines}.", path[0].name, path[0].spec.origin
    )
