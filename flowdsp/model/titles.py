"""From the name of a block or a signal to what a reader is shown: never an invented name."""

from __future__ import annotations

import re

from flowdsp.errors import FormulaPlace
from flowdsp.model.netlist import Netlist, Port, is_invented

#: A longer part of a formula loses its middle.
_LONGEST_PART = 40


def title_of(netlist: Netlist, signal: str) -> str:
    """Return a signal's name, but ``0.4*x[n-1] in y`` for a part of a formula like ``y:gain2``."""
    name, dot, port = signal.partition(".")
    steps = name.split("/")
    titles = [
        _part_title(netlist, "/".join(steps[: depth + 1])) if is_invented(step) else step
        for depth, step in enumerate(steps)
    ]
    return "/".join(titles) + dot + port


def _delayed_signal(netlist: Netlist, port: Port) -> tuple[Port, int]:
    """Return the signal at the head of a formula's delay line, and the lag of this tap on it."""
    lag = 0
    passed = set()  # a loop may be made of delays alone
    while is_invented(port.block) and port not in passed:
        instance = netlist.instances[port.block]
        if instance.block.type_name != "delay":
            break
        passed.add(port)
        lag += instance.taps[0].depth
        port = instance.sources[0]
    return port, lag


def _part_title(netlist: Netlist, path: str) -> str:
    outer, slash, name = path.rpartition("/")
    owner, _, numbered_type = name.rpartition(":")
    if path in netlist.instances:
        head, lag = _delayed_signal(netlist, Port(path))
        if lag and not is_invented(head.block):
            head_name = netlist.instances[head.block].signal(head.output)
            return f"{head_name.removeprefix(outer + slash)}[n-{lag}]"
    block = netlist.instances.get(path) or netlist.groups.get(path)
    if block and isinstance(block.spec.origin, FormulaPlace):
        part = block.spec.origin.part
        if len(part) > _LONGEST_PART:
            part = f"{part[: _LONGEST_PART // 2]}...{part[-_LONGEST_PART // 2 :]}"
    else:  # a flat graph that was saved has lost the text of its formulas
        part = re.sub(r"[0-9]+$", r" \g<0>", numbered_type)
    return f"{part} in {owner}"
