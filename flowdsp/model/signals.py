"""Signals: handles on the wires of a graph, whose operators add blocks to it."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping
from numbers import Number
from typing import Any, NoReturn, Protocol

import numpy as np

from flowdsp.errors import FlowError, caller
from flowdsp.model import registry
from flowdsp.model.signal_functions import BLOCKS_OVER_TIME, NUMPY_FUNCTIONS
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

    Python's operators, NumPy's functions and those of ``fd.ops`` add blocks, and mean what they
    do in a block's equation. A number, or an expression in a string, stands for a gain's or a
    constant's value. ``signal[0]`` is an element of a frame, and ``signal["e"]`` is another output
    of the same block.
    """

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
        """Return this signal `length` samples later; `initial` gives past values, newest first.

        Args:
            options: Further arguments of `Graph.add`, such as the name.
        """
        if length != 1:
            options["length"] = length
        if initial is not None:
            options["initial"] = initial
        return self.graph.add("delay", self, **options)

    def __getitem__(self, key: Any) -> Signal:
        if isinstance(key, str):
            return Signal(self.graph, self.graph.resolved(self.ref)._replace(port=key))
        signal = self
        axis = 0
        for index in key if isinstance(key, tuple) else (key,):
            signal = signal._part(index, axis)
            if isinstance(index, slice | list | np.ndarray):
                axis += 1  # the other kinds of index remove their axis
        return signal

    def _part(self, index: Any, axis: int) -> Signal:
        options = {"axis": axis} if axis else {}
        if isinstance(index, Signal):
            return self._add("pick", self, index, **options)
        if isinstance(index, slice):
            if index == slice(None):
                return self
            bounds = {"start": index.start, "stop": index.stop, "stride": index.step}
            given = {name: bound for name, bound in bounds.items() if bound is not None}
            return self._add("slice", self, **given, **options)
        if isinstance(index, list | np.ndarray):
            if np.asarray(index).dtype == bool:
                raise FlowError(
                    "a signal cannot be indexed by a mask",
                    "Give the indices, as np.flatnonzero(mask).",
                    origin=caller(),
                )
            return self._add("permute", self, indices=index, **options)
        return self._add("element", self, index=index, **options)

    def __iter__(self) -> NoReturn:
        raise FlowError(
            "the size of a signal's frames is not known until the graph runs",
            "Take elements as x[0] and x[1], or add them up with np.sum(x).",
            origin=caller(),
        )

    @property
    def real(self) -> Signal:
        """The real part of this signal."""
        return self._add("real", self)

    @property
    def imag(self) -> Signal:
        """The imaginary part of this signal."""
        return self._add("imag", self)

    def conjugate(self) -> Signal:
        """Return the complex conjugate of this signal."""
        return self._add("conjugate", self)

    def reshape(self, *shape: int) -> Signal:
        """Return this signal with the elements of each frame in a new `shape`."""
        return self._add("reshape", self, shape=np.ravel(shape))

    def transpose(self, *axes: int) -> Signal:
        """Return this signal with the `axes` of each frame in a new order, or else reversed."""
        return self._add("transpose", self, axes=axes or None)

    def _signal(self, other: Any) -> Signal:
        return other if isinstance(other, Signal) else self.graph.add("constant", value=other)

    def _add(self, kind: str, *operands: Any, **params: Any) -> Signal:
        """Add a built-in block, with a constant for each operand that is no signal."""
        return self.graph.add(registry.BUILT_IN[kind], *map(self._signal, operands), **params)

    def __array_ufunc__(self, function: Any, method: str, *args: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        return call_on_signals(NUMPY_FUNCTIONS, function.__name__, args, {})

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> Any:
        return call_on_signals(NUMPY_FUNCTIONS, function.__name__, args, options)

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
        if isinstance(exponent, Signal):
            return self._add("pow", self, exponent)
        return self._add("power", self, exponent=exponent)

    def __rpow__(self, base: Any) -> Signal:
        return self._add("pow", base, self)

    def __floordiv__(self, other: Any) -> Signal:
        return self._add("floor", self._add("divide", self, other))

    def __rfloordiv__(self, other: Any) -> Signal:
        return self._signal(other) // self

    def __mod__(self, other: Any) -> Signal:
        return self._add("modulo", self, other)

    def __rmod__(self, other: Any) -> Signal:
        return self._add("modulo", other, self)

    def __and__(self, other: Any) -> Signal:
        return self._add("and", self, other)

    def __or__(self, other: Any) -> Signal:
        return self._add("or", self, other)

    def __xor__(self, other: Any) -> Signal:
        return self._add("xor", self, other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> Signal:
        return self._add("not", self)

    def __lshift__(self, places: Any) -> Signal:
        return self._shifted("shift_left", places)

    def __rshift__(self, places: Any) -> Signal:
        return self._shifted("shift_right", places)

    def _shifted(self, kind: str, places: Any) -> Signal:
        if isinstance(places, Signal):
            return self._add(kind, self, places)
        return self._add(kind, self, by=places)

    def __rlshift__(self, word: Any) -> Signal:
        return self._signal(word) << self

    def __rrshift__(self, word: Any) -> Signal:
        return self._signal(word) >> self

    def __pos__(self) -> Signal:
        return self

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

    def __eq__(self, other: Any) -> Any:
        if not isinstance(other, Signal | Number | np.ndarray):
            return NotImplemented
        return _Equality(self, other, "==")

    def __ne__(self, other: Any) -> Any:
        if not isinstance(other, Signal | Number | np.ndarray):
            return NotImplemented
        return _Equality(self, other, "!=")

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        raise FlowError(
            f"the signal '{self.name}' is neither true nor false: it changes with time",
            "Choose between signals with a 'select' block.",
            origin=caller(),
        )

    def __repr__(self) -> str:
        return f"<Signal {self.name} of {self.graph.name}>"


class _Equality(Signal):
    """What ``a == b`` and ``a != b`` give. It adds its block only when it is used as a signal.

    As a truth value it tells whether the two are one object, so that signals can be kept in lists
    and dictionaries.
    """

    def __init__(self, left: Signal, right: Any, test: str) -> None:
        self.graph = left.graph
        self._operands = (left, right)
        self._test = test

    @functools.cached_property
    def ref(self) -> Ref:  # type: ignore[override]
        return self._add("compare", *self._operands, test=self._test).ref

    def __bool__(self) -> bool:
        left, right = self._operands
        return left is right if self._test == "==" else left is not right


def signal_among(args: Iterable[Any]) -> Signal | None:
    """Return the first signal among some arguments, looking into lists too."""
    for argument in args:
        for each in argument if isinstance(argument, list | tuple) else (argument,):
            if isinstance(each, Signal):
                return each
    return None


def call_on_signals(
    functions: Mapping[str, Callable[..., Any]], name: str, args: Any, options: Mapping[str, Any]
) -> Any:
    """Add the blocks of a function to the graph of the signals among its arguments."""
    signal = signal_among([*args, *options.values()])
    if signal is None or name not in functions:
        fix = "Add a block that `flowdsp list` shows, or write your own with @fd.block."
        if name in BLOCKS_OVER_TIME:
            fix = f"To do this over time, use {BLOCKS_OVER_TIME[name]}."
        raise FlowError(f"the function '{name}' does not take a signal", fix, origin=caller())
    return functions[name](signal._add, *args, **options)


class Feedback(Signal):
    """A signal that can be used before `define` says what it is."""

    def define(self, signal: Signal | str) -> None:
        """Close the loop: every use of this signal, before and after, is now `signal`."""
        self.graph.bind(self.ref.block, signal)
