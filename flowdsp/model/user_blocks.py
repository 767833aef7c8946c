"""The `block` decorator: from a function of one sample to a registered block type."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, overload

from flowdsp.errors import FlowError
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now, Source
from flowdsp.model.params import REQUIRED, Param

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
