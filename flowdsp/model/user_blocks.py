"""The `block` decorator: from a function of one sample to a registered block type."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, overload

from flowdsp.errors import FlowError
from flowdsp.ir.values import Value
from flowdsp.model import params, registry
from flowdsp.model.blocks import Block, Now, Source
from flowdsp.model.params import REQUIRED, Param

Equation = Callable[..., Any]
#: `Graph.add` and the instances of a block use these names, besides those of the `Block` class.
_RESERVED = ("name", "label", "at", "clock", "rates", "step")
#: These are only ever read from a built-in block or from the class, so a parameter may share them.
_SHAREABLE = ("is_inner_part", "may_be_hidden", "parameter_aliases")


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

    Args:
        equation: The function that computes one sample.
        name: The name of the block type. By default it is the function's name.
        outputs: The names of the block's outputs.
    """

    def define(function: Equation) -> type[Block]:
        definition = _block_type(function, name or function.__name__, outputs, state or {})
        registry.register(definition)
        return definition

    return define(equation) if equation else define


def _block_type(
    function: Equation, name: str, outputs: Sequence[str], state: Mapping[str, Any]
) -> type[Block]:
    arguments = inspect.signature(function).parameters.values()
    positional = [each.name for each in arguments if each.kind is not each.KEYWORD_ONLY]
    keywords = [each for each in arguments if each.kind is each.KEYWORD_ONLY]
    takes_now = positional[:1] == ["now"]
    if state and not takes_now:
        raise FlowError(
            f"'{function.__name__}' has state but cannot reach it", "Call its first argument `now`."
        )
    ports = positional[1:] if takes_now else positional
    base = Block if ports else Source
    declared = {each.name: _parameter(each) for each in keywords if each.name != "fs"}
    for parameter in declared:
        if parameter in _RESERVED or (parameter in dir(base) and parameter not in _SHAREABLE):
            raise FlowError(f"a parameter cannot be called '{parameter}'", "Give it another name.")

    def step(self: Block, now: Now, *inputs: Value) -> Any:
        values = {each.name: getattr(self, each.name) for each in keywords}
        if takes_now:
            return function(now, *inputs, **values)
        return function(*inputs, **values)

    body = {
        **declared,
        "inputs": tuple(ports),
        "outputs": tuple(outputs),
        "step": step,
        "state": dict(state),
        "__doc__": function.__doc__,
        "__module__": function.__module__,
        "__qualname__": function.__qualname__,
    }
    return type(function.__name__, (base,), body, name=name)


def _parameter(argument: inspect.Parameter) -> Param[Any]:
    default = REQUIRED if argument.default is argument.empty else argument.default
    if isinstance(default, bool | str) or default is None:
        return Param(params.ANYTHING, default)
    return Param(params.NUMBERS, default)
