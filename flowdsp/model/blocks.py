"""What a block type is: ports, parameters, and either one equation or a graph to generate."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, overload

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.ir import ops
from flowdsp.ir.formats import Format
from flowdsp.ir.taps import DIRECT, Tap
from flowdsp.ir.types import Shape
from flowdsp.ir.values import Value, value
from flowdsp.model import params, registry
from flowdsp.model.params import REQUIRED, Param

if TYPE_CHECKING:
    from flowdsp.model.graph import Graph


class Clock(NamedTuple):
    """A signal's rate as an exact multiple of the graph's fs. Analog signals share one grid."""

    rate: Fraction = Fraction(1)
    analog: bool = False


class Rates(NamedTuple):
    """The outermost graph's fs, and how many analog grid points it has to a sample."""

    fs: float = 1.0
    oversample: int = 64

    @property
    def grid(self) -> Clock:
        return Clock(Fraction(self.oversample), analog=True)

    def hertz(self, clock: Clock) -> float:
        return float(Fraction(self.fs) * clock.rate)

    def clock(self, hertz: float) -> Clock:
        """Return the sample clock of a rate in Hz, taking 8000/3 as a third of 8000."""
        ratio = Fraction(hertz) / Fraction(self.fs)
        near = ratio.limit_denominator(limits.RATE_RATIO)
        if not near or abs(near / ratio - 1) > 1e-12:
            raise FlowError(
                f"{hertz:.10g} Hz is no simple fraction of fs = {self.fs:.10g} Hz",
                "Write the rate as fs * L / M.",
            )
        return Clock(near)

    def describe(self, clock: Clock) -> str:
        return "analog" if clock.analog else f"at {self.hertz(clock):.10g} Hz"


class Definition:
    """What blocks and generators share. Subclass with ``name=`` to register a type.

    Attributes:
        inputs, outputs: The names of the ports. `setup` may set them from the parameters.
        repeats: If not 0, the one input port takes this many signals or more.
        keeps_rate: Whether the outputs run on the inputs' clock.
        needs_shapes: Whether `setup` looks at `shapes`, those of the inputs, in the order given.
        takes_analog: Whether a source that only feeds this block is analog by default.
        clock, fs: The clock of the inputs, and its rate in Hz.
    """

    type_name: ClassVar[str] = ""
    parameters: ClassVar[dict[str, Param[Any]]] = {}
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
        if name:
            cls.type_name = name
            registry.register(cls)

    def __init__(
        self, written: Mapping[str, Any], names: Mapping[str, Any], clock: Clock, rates: Rates
    ) -> None:
        self.clock = clock
        self.rates = rates
        self.check_names(written)
        for name, param in self.parameters.items():
            setattr(self, name, param.read(written.get(name, param.default), names))

    @classmethod
    def check_names(cls, written: Mapping[str, Any]) -> None:
        for name in written:
            if name not in cls.parameters:
                raise FlowError(
                    f"a block of type '{cls.type_name}' has no parameter {brief(name)}",
                    suggest(name, cls.parameters) if cls.parameters else "It takes none.",
                )
        for name, param in cls.parameters.items():
            if param.default is REQUIRED and name not in written:
                raise FlowError(
                    f"the parameter '{name}' is missing", f"Give it {param.kind.description}."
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
        getattr(self, name)
        vars(self)[name] = value(new)


class Block(Definition):
    """A block with one equation, `step`, that serves every engine and the C exporter.

    Attributes:
        state: The state variables, with their values at time 0.
        signs: For each input signal 1, or -1 if it is written ``-name``; needs `signed`.
        in_loop: Whether the block lies on a feedback path.
        held: Whether its analog inputs are staircases, constant between grid points.
    """

    signed: ClassVar[bool] = False
    state: Mapping[str, Any] = {}
    signs: Sequence[int] = ()
    in_loop = False
    held = False

    #: ``step(now, *inputs)`` returns the output, or a tuple with one value for each output.
    step: Callable[..., Any]

    def tap(self, port: int) -> Tap:
        """Return which samples of an input `step` sees; a span comes as a frame, newest first."""
        return DIRECT

    def past(self, port: int) -> Any:
        """Return an input's values before time 0: one for all, or a list, newest first."""
        return 0

    def output_clock(self) -> Clock:
        """Return the clock of the outputs, which by default follows from the first tap."""
        tap = self.tap(0)
        return Clock(self.clock.rate * tap.hold / tap.step)

    def holds(self) -> bool:
        """Return whether an analog output is a staircase."""
        return self.held and bool(self.inputs) and not self.state

    def stored(self, constants: Any) -> Value:
        """Return values that the block only passes on: real, or already in its format."""
        if self.format is None:
            return ops.floating(constants)
        fitted = ops.quantize(constants, self.format)
        # What overflows is left to the format, which counts it.
        step = 2.0 ** -(self.format.frac or 0)
        return (
            fitted if np.all(abs(fitted.numbers() - constants) <= step) else ops.floating(constants)
        )

    def alarm(self, counts: Mapping[str, int]) -> None:
        """Look at the block's counts after each chunk, and raise a `FlowError` to stop the run."""


class Source(Block):
    """A block without inputs. It runs on the clock of what it joins, or else at fs."""

    inputs: Sequence[str] = ()
    analog = Param(params.optional(params.FLAG), None, "Whether it is a continuous signal.")
    rate = Param(params.optional(params.POSITIVE), None, "Its rate in Hz, if not the inferred one.")


class Generator(Definition):
    """A block that stands for a graph whose size or wiring depends on the parameters."""

    def build(self) -> Graph:
        """Return the graph. Its inputs and outputs are the block's ports."""
        raise NotImplementedError


Equation = Callable[..., Any]


@overload
def block(equation: Equation, /) -> type[Block]: ...
@overload
def block(
    *, name: str = "", outputs: Sequence[str] = ..., state: Mapping[str, Any] | None = None
) -> Callable[[Equation], type[Block]]: ...
def block(
    equation: Equation | None = None,
    /,
    *,
    name: str = "",
    outputs: Sequence[str] = ("y",),
    state: Mapping[str, Any] | None = None,
) -> type[Block] | Callable[[Equation], type[Block]]:
    """Make a block type from a function of one sample. It is compiled like a built-in.

    Positional arguments are the inputs and keyword-only ones the parameters; one called `fs`
    gets the block's rate. A first argument called `now` gets the sample's number, ``now.n``,
    and the variables declared in `state`::

        @fd.block(state={"peak": 0.0})
        def peak_follower(now, x, *, decay=0.99):
            now.peak = fd.ops.maximum(abs(x), decay * now.peak)
            return now.peak
    """

    def define(function: Equation) -> type[Block]:
        arguments = inspect.signature(function).parameters.values()
        ports = [a.name for a in arguments if a.kind is not a.KEYWORD_ONLY]
        keywords = [a for a in arguments if a.kind is a.KEYWORD_ONLY]
        has_now = ports[:1] == ["now"]
        if state and not has_now:
            raise FlowError(
                f"'{function.__name__}' has state but cannot reach it",
                "Call its first argument `now`.",
            )
        declared = {a.name: _parameter(a) for a in keywords if a.name != "fs"}
        base = Block if ports[has_now:] else Source
        for taken in declared.keys() & {
            *dir(base),
            "name",
            "label",
            "at",
            "clock",
            "rates",
            "step",
        }:
            raise FlowError(f"a parameter cannot be called '{taken}'", "Give it another name.")

        def step(self: Block, now: Now, *inputs: Value) -> Any:
            given = {a.name: getattr(self, a.name) for a in keywords}
            return function(*[now][:has_now], *inputs, **given)

        body = {
            **declared,
            "inputs": tuple(ports[has_now:]),
            "outputs": tuple(outputs),
            "step": step,
            "state": dict(state or {}),
            "__doc__": function.__doc__,
            "__module__": function.__module__,
            "__qualname__": function.__qualname__,
        }
        return type(function.__name__, (base,), body, name=name or function.__name__)

    return define(equation) if equation else define


def _parameter(argument: inspect.Parameter) -> Param[Any]:
    default = REQUIRED if argument.default is argument.empty else argument.default
    if isinstance(default, bool | str) or default is None:
        return Param(params.ANYTHING, default)
    return Param(params.NUMBERS, default)
