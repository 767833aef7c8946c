"""Timing: from typed instances to the lag of each, and an order in which to compute an instant.

A loop that allows no such order is refused.
"""

from __future__ import annotations

from fractions import Fraction

from flowdsp.errors import FlowError, written_name
from flowdsp.graph_walks import components, is_loop
from flowdsp.ir.taps import Tap, Timing, same_instant
from flowdsp.model.netlist import Instance, Netlist, Port

_ZERO = Fraction(0)


def assign_timing(netlist: Netlist, in_order: list[list[Instance]]) -> None:
    """Give each instance the least lag at which its inputs are ready, and order the netlist."""
    instances = netlist.instances
    shared: dict[Timing, Timing] = {}
    ordered: list[Instance] = []
    for members in in_order:
        inside = set(members)
        lag = _ZERO
        for instance in members:
            for source, tap in zip(instance.sources, instance.taps, strict=True):
                if instances[source.block] not in inside:
                    needed = _lag_after(instances[source.block].timing, tap)
                    if needed is not lag:  # most are the same object, and fractions compare slowly
                        lag = max(lag, needed)
        for instance in members:
            instance.timing = Timing(instance.clock.rate, lag)
        if members[0].block.in_loop:
            if any(tap.offset > 0 for instance in members for tap in instance.taps):
                _relax(members, netlist)
            members = _order_loop(members, netlist)
        # Equal timings become one object, which makes the many comparisons of them quick.
        for instance in members:
            instance.timing = shared.setdefault(instance.timing, instance.timing)
        ordered += members
    netlist.instances = {instance.name: instance for instance in ordered}


def _lag_after(source: Timing, tap: Tap) -> Fraction:
    """Return the lag of a block that reads a source through a tap."""
    if tap.offset > 0 or tap.hold > 1:
        return source.lag + tap.lead(source.rate)
    return source.lag  # a plain delay does not lessen it, so that a whole filter keeps one timing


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
                        cause[instance] = source
                        late = instance
        if late is None:
            return
    # The lags never settled. Following their causes back leads into the loop that raises them.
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


def present_inputs(netlist: Netlist, instance: Instance) -> dict[int, Port]:
    """Return, by place, the inputs that may be computed at the very instant of their use."""
    return {
        place: port
        for place, (port, tap) in enumerate(zip(instance.sources, instance.taps, strict=True))
        if same_instant(tap, netlist.instances[port.block].timing, instance.timing)
    }


def instant_order(netlist: Netlist, members: list[Instance]) -> list[list[Port]]:
    """Order the outputs of some instances; a list of several is a delay-free loop."""
    needs: dict[Port, list[Port]] = {}
    for instance in members:
        present = present_inputs(netlist, instance)
        for output, through in enumerate(instance.feedthrough):
            needed = [port for place, port in present.items() if place in through]
            needs[Port(instance.name, output)] = needed
    found = components(needs, needs.__getitem__)
    for ports in found:
        if is_loop(ports, needs.__getitem__):
            import networkx as nx

            inside = set(ports)
            edges = [(source, port) for port in ports for source in needs[port] if source in inside]
            cycle = nx.find_cycle(nx.DiGraph(edges), ports[0])
            path = [netlist.instances[edge[0].block] for edge in cycle]
            raise _loop_error(path, "this loop has no delay", _how_to_delay(path))
    return found


def _how_to_delay(path: list[Instance]) -> str:
    for instance in path:
        # The advice is about a block's first input, and the loop may enter by another.
        enters_first = instance.sources[0].block in (each.name for each in path)
        if instance.block.loop_advice and enters_first and not instance.taps[0].offset:
            return f"Give '{instance.name}' {instance.block.loop_advice}."
    return "Put a delay in it" + (", or an integrator." if path[0].clock.analog else ".")


def _order_loop(members: list[Instance], netlist: Netlist) -> list[Instance]:
    names = (ports[0].block for ports in instant_order(netlist, members))
    return [netlist.instances[name] for name in dict.fromkeys(names)]


def _loop_error(path: list[Instance], problem: str, fix: str) -> FlowError:
    first_file = (path[0].spec.origin or "").rpartition(":")[0]

    def step(name: str, instance: Instance) -> str:
        file, _, line = (instance.spec.origin or "").rpartition(":")
        place = f"line {line}" if file == first_file else instance.spec.origin
        return f"{name} ({place})"

    # All the blocks of one formula are listed as that formula.
    written = {written_name(each.name, each.spec.origin): each for each in path}
    names = " -> ".join([*written, next(iter(written))])
    lines = ", ".join(step(name, written[name]) for name in list(written)[:20])
    return FlowError(
        f"{problem}: {names}", f"{fix} Its blocks: {lines}.", path[0].name, path[0].spec.origin
    )
