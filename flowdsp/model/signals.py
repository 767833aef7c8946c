"""Signals: handles on the wires of a graph, whose operators add blocks to it."""

from __future__ import annotations

from typing import Any, Protocol

from flowdsp.errors import FlowError, caller
from flowdsp.model.wires import Ref


class Wiring(Protocol):
    """What signals need of the `Graph` that they belong to."""

    name: str

    def add(self, type: Any, /, *inputs: Any, **params: Any) -> Signal: ...
    def output(self, name: str, signal: Signal | str) -> None: ...
    def feedback(self) -> Feedback: ...
    def bind(self, promised: str, signal: Signal | str) -> None: ...
    def resolved(self, ref: Ref) -> Ref: ...


class Signal:
    """The output of a block, or an input of a graph.

    ``+``, ``-``, ``*`` and ``/`` add blocks; a number or an expression in a string stands for a
    gain's or a constant's value. ``signal["e"]`` is another output of the same block.
    """

    __array_ufunc__ = None

    def __init__(self, graph: Wiring, ref: Ref) -> None:
        self.graph = graph
        self.ref = ref

    @property
    def name(self) -> str:
        """What graph files and `probe` call this signal."""
        return str(self.graph.resolved(self.ref))

    @property
    def minus(self) -> Signal:
        """This signal as a subtracted input of an ``add`` block."""
        return Signal(self.graph, self.ref._replace(sign=-self.ref.sign))

    def delay(self, length: int | str = 1, initial: Any = None, **options: Any) -> Signal:
        """Return this signal `length` samples later; `initial` gives past values, newest first."""
        if length != 1:
            options["length"] = length
        if initial is not None:
            options["initial"] = initial
        return self.graph.add("delay", self, **options)

    def __getitem__(self, port: str) -> Signal:
        if not isinstance(port, str):
            raise FlowError(
                "a signal is indexed by the name of a port, not by time",
                "Use .delay(k) for x(n - k).",
                origin=caller(),
            )
        return Signal(self.graph, self.graph.resolved(self.ref)._replace(port=port))

    def _signal(self, other: Any) -> Signal:
        return other if isinstance(other, Signal) else self.graph.add("constant", value=other)

    def __add__(self, other: Any) -> Signal:
        return self.graph.add("add", self, self._signal(other))

    def __radd__(self, other: Any) -> Signal:
        if isinstance(other, int) and other == 0:  # where Python's sum() starts
            return self
        return self._signal(other) + self

    def __sub__(self, other: Any) -> Signal:
        return self + self._signal(other).minus

    def __rsub__(self, other: Any) -> Signal:
        return self._signal(other) - self

    def __mul__(self, other: Any) -> Signal:
        if isinstance(other, Signal):
            return self.graph.add("multiply", self, other)
        return self.graph.add("gain", self, value=other)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Signal:
        if isinstance(other, int | float) and other:
            return self * (1 / other)
        return self.graph.add("divide", self, self._signal(other))

    def __rtruediv__(self, other: Any) -> Signal:
        return self._signal(other) / self

    def __pow__(self, exponent: Any) -> Signal:
        return self.graph.add("power", self, exponent=exponent)

    def __neg__(self) -> Signal:
        return self * -1

    def __abs__(self) -> Signal:
        return self.graph.add("abs", self)

    def __lt__(self, other: Any) -> Signal:
        return self.graph.add("compare", self, self._signal(other), test="<")

    def __le__(self, other: Any) -> Signal:
        return self.graph.add("compare", self, self._signal(other), test="<=")

    def __gt__(self, other: Any) -> Signal:
        return self.graph.add("compare", self, self._signal(other), test=">")

    def __ge__(self, other: Any) -> Signal:
        return self.graph.add("compare", self, self._signal(other), test=">=")

    def __bool__(self) -> bool:
        raise FlowError(
            f"the signal '{self.name}' is neither true nor false: it changes with time",
            "Choose between signals with a 'select' block.",
            origin=caller(),
        )

    def __repr__(self) -> str:
        return f"<Signal {self.name} of {self.graph.name}>"


class Feedback(Signal):
    """A signal that can be used before `define` says what it is."""

    def define(self, signal: Signal | str) -> None:
        """Close the loop: every use of this signal, before and after, is now `signal`."""
        self.graph.bind(self.ref.block, signal)
