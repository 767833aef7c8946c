"""What a block type is: ports, parameters, and one equation."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from flowdsp.errors import FlowError, brief
from flowdsp.ir import ops
from flowdsp.ir.formats import Format
from flowdsp.ir.taps import DIRECT, Tap
from flowdsp.ir.types import Shape, SignalType
from flowdsp.ir.values import Value, value
from flowdsp.model import parameter_advice, params
from flowdsp.model.clocks import Clock, Rates
from flowdsp.model.params import REQUIRED, Param


class Definition:
    """What blocks and generators share. A subclass that is given ``name=`` is a block type.

    Attributes:
        inputs, outputs: The names of the ports. `setup` may set them from the parameters.
        repeats: If not 0, the one input port takes this many signals or more.
        keeps_rate: Whether the outputs run on the inputs' clock.
        needs_shapes: Whether `setup` looks at `shapes`, those of the inputs, in the order given.
        takes_analog: Whether a source that only feeds this block is analog by default.
        is_inner_part: Whether it is only a part of other blocks. It works like any other, but
            the default list and the reference leave it out.
        may_be_hidden: Whether a user's block may take its name. Every type that was added after
            the first release says so, since programs may have used that name already.
        parameter_aliases: For each parameter's alias, the parameter's own name.
        clock, fs: The clock of the inputs, and its rate in Hz.
    """

    type_name: ClassVar[str] = ""
    parameters: ClassVar[dict[str, Param[Any]]] = {}
    parameter_aliases: ClassVar[dict[str, str]] = {}
    is_inner_part: ClassVar[bool] = False
    may_be_hidden: ClassVar[bool] = False
    repeats: ClassVar[int] = 0
    keeps_rate: ClassVar[bool] = True
    needs_shapes: ClassVar[bool] = False
    takes_analog: ClassVar[bool] = False
    inputs: Sequence[str] = ("x",)
    outputs: Sequence[str] = ("y",)
    shapes: Sequence[Shape] = ()
    format: Format | None = None

    def __init_subclass__(cls, name: str = "") -> None:
        found = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        cls.parameters = {key: param for key, param in found if isinstance(param, Param)}
        cls.parameter_aliases = {
            param.alias: key for key, param in cls.parameters.items() if param.alias
        }
        if name:
            cls.type_name = name

    def __init__(
        self, written: Mapping[str, Any], names: Mapping[str, Any], clock: Clock, rates: Rates
    ) -> None:
        self.clock = clock
        self.rates = rates
        self.check_names(written)
        for name, param in self.parameters.items():
            spelling = name if name in written else param.taught_name
            value = params.read(spelling, param.kind, written.get(spelling, param.default), names)
            setattr(self, name, value)

    @classmethod
    def check_names(cls, written: Mapping[str, Any]) -> None:
        """Raise a `FlowError` if a parameter is unknown, or a required one is missing."""
        for name in written:
            if name not in cls.parameters and name not in cls.parameter_aliases:
                known = [param.taught_name for param in cls.parameters.values()]
                raise FlowError(
                    f"a block of type '{cls.type_name}' has no parameter {brief(name)}",
                    parameter_advice.instead_of(name, known),
                )
        for name, param in cls.parameters.items():
            if param.default is REQUIRED and name not in written and param.alias not in written:
                raise FlowError(
                    f"the parameter '{param.taught_name}' is missing",
                    f"Give it {param.kind.description}.",
                )

    @property
    def fs(self) -> float:
        return self.rates.hertz(self.clock)

    def setup(self) -> None:
        """Check the parameters against each other, and work out what follows from them."""


class Now:
    """The present sample, as an equation sees it: its number `n`, and the block's state.

    Assigning to a state variable sets what the next sample will find in it.
    """

    def __init__(self, n: Callable[[], Value], state: Mapping[str, Value]) -> None:
        vars(self).update(state, _n=n, _counts=[])

    @property
    def n(self) -> Value:
        return self._n()  # type: ignore[operator,no-any-return]

    def count(self, name: str, amount: Any) -> None:
        """Add a condition or an integer to a total that results show, unless it is ``_private``."""
        vars(self)["_counts"].append((name, ops.integer(amount)))

    def __getattr__(self, name: str) -> Value:
        raise FlowError(f"its equation uses the unknown state '{name}'", "Declare it in `state`.")

    def __setattr__(self, name: str, new: Any) -> None:
        getattr(self, name)  # this raises the error for an undeclared variable
        vars(self)[name] = value(new)


class Block(Definition):
    """A block with one equation, `step`, that serves every engine and the C exporter.

    Attributes:
        state: The state variables, with their values at time 0.
        signs: For each input signal 1, or -1 if it is written ``-name``; needs `signed`.
        in_loop: Whether the block lies on a feedback path.
        held: Whether its analog inputs are staircases, constant between grid points.
        loop_advice: How to make it delay, if it lies in a loop that has no delay.
        cancels_random: Whether it subtracts the random numbers that a block before it added.
        holds_edges: Whether the inputs before it are completed by their last sample, not by zeros.
    """

    signed: ClassVar[bool] = False
    cancels_random: ClassVar[bool] = False
    holds_edges: ClassVar[bool] = False
    loop_advice = ""
    state: Mapping[str, Any] = {}
    signs: Sequence[int] = ()
    in_loop = False
    held = False

    #: ``step(now, *inputs)`` returns the output, or a tuple with one value for each output.
    step: Callable[..., Any]

    def step_for_format(self, now: Now, *inputs: Value) -> Any:
        """Return what the format rounds. It may be cheaper than `step`, but must round alike."""
        return self.step(now, *inputs)

    def tap(self, port: int) -> Tap:
        """Return which samples of an input `step` sees; a span comes as a frame, newest first."""
        return DIRECT

    def past(self, port: int) -> Any:
        """Return an input's values before time 0: one for all, or a list, newest first."""
        return 0

    def format_of(self, output: int) -> Format | None:
        """Return the format to which an output is rounded; by default all have the block's."""
        return self.format

    def output_clock(self) -> Clock:
        """Return the clock of the outputs, which by default follows from the first tap."""
        tap = self.tap(0)
        return Clock(self.clock.rate * tap.hold / tap.step)

    def typing_key(self, input_types: Sequence[SignalType]) -> Hashable | None:
        """Return what sets its types, besides its class, taps, format and inputs; or None.

        Of the blocks with one key only the first is traced for types, which speeds up long filters.
        """
        return None

    def holds(self) -> bool:
        """Return whether an analog output is a staircase."""
        return self.held and bool(self.inputs) and not self.state

    def random_streams(self) -> Sequence[int]:
        """Return the streams that it draws from with its `seed`, to be kept apart from others'."""
        return ()

    def stored(self, constants: Any) -> Value:
        """Return values that the block only passes on: real, or already in its format."""
        if self.format is None:
            return ops.floating(constants)
        fitted = ops.quantize(constants, self.format)
        step = 2.0 ** -(self.format.frac or 0)
        if np.all(abs(fitted.numbers() - constants) <= step):
            return fitted
        # Some values overflow. They stay real, so that the format counts each overflow in the run.
        return ops.floating(constants)

    def warnings(self) -> Mapping[str, str]:
        """Return, for some events that it counts, what to warn of when they first happen."""
        return {}

    def alarm(self, counts: Mapping[str, int]) -> None:
        """Look at the block's counts after each chunk, and raise a `FlowError` to stop the run."""


class Source(Block):
    """A block without inputs. It runs on the clock of what it joins, or else at fs."""

    inputs: Sequence[str] = ()
    analog = Param(params.optional(params.FLAG), None, "Whether it is a continuous signal.")
    rate = Param(params.optional(params.POSITIVE), None, "Its rate in Hz, if not the inferred one.")
