"""The names of signals, and matching the wires that enter a block to its input ports."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flowdsp.errors import FlowError, brief, suggest


class Ref(NamedTuple):
    """A signal as graph files write it: ``block``, ``block.port`` or, subtracted, ``-block``."""

    block: str
    port: str | None = None
    sign: int = 1

    @classmethod
    def parse(cls, text: str) -> Ref:
        text = text.strip()
        sign = -1 if text.startswith("-") else 1
        block, _, port = text.removeprefix("-" if sign < 0 else "+").partition(".")
        return cls(block.strip(), port.strip() or None, sign)

    def __str__(self) -> str:
        name = f"{self.block}.{self.port}" if self.port else self.block
        return f"-{name}" if self.sign < 0 else name


class Wire(NamedTuple):
    """A signal that enters a block, at a named port or, if `port` is None, at the next one."""

    source: Ref
    port: str | None = None


class OpenInput(FlowError):
    """A block has no signal at an input that needs one. `port` is None if any input would do."""

    port: str | None = None


def refuse_signs(wires: list[Wire]) -> None:
    for ref, _ in wires:
        if ref.sign < 0:
            raise FlowError(f"only an adder can subtract, as in '{ref}'", "Use a gain of -1.")


def entry_ports(
    wires: list[Wire], inputs: Sequence[str], optional: Sequence[str] = ()
) -> list[str]:
    """Return the port at which each wire enters."""
    named = [port for _, port in wires if port]
    for port in named:
        if port not in inputs:
            raise FlowError(f"it has no input {brief(port)}", suggest(port, inputs))
        if named.count(port) > 1:
            raise FlowError(f"two signals enter its input '{port}'", "Join them with an adder.")
    if len(wires) > len(inputs):
        noun = "input" if len(inputs) == 1 else "inputs"
        raise FlowError(
            f"it has {len(inputs)} {noun} but is given {len(wires)}",
            "Join signals with an adder." if inputs else "Remove its 'in'.",
        )
    free = (port for port in inputs if port not in named)
    ports = [port or next(free) for _, port in wires]
    for port in free:
        if port not in optional:
            error = OpenInput(
                f"its input '{port}' is not connected", "Name a signal for it in 'in'."
            )
            error.port = port
            raise error
    return ports


def in_port_order(wires: list[Wire], inputs: Sequence[str], repeats: int) -> list[Wire]:
    """Return the wires in the order of a block's inputs; see `Definition` for `repeats`."""
    if len(wires) == len(inputs) == 1 and not wires[0].port and repeats <= 1:
        return wires
    if not repeats:
        entering = dict(zip(entry_ports(wires, inputs), wires, strict=True))
        return [entering[port] for port in inputs]
    if len(wires) < repeats:
        raise OpenInput("its input is not connected", "List its signals in 'in'.")
    if len(inputs) > 1 and any(port for _, port in wires):
        return in_port_order(wires, inputs[: max(len(wires), 1)], 0)
    return wires
