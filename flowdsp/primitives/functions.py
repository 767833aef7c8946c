"""The usual functions of mathematics, as blocks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flowdsp.ir import ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param


def function_block(name: str, function: Callable[..., Any], doc: str, *inputs: str) -> None:
    """Register a block with no parameters whose equation is a function of its inputs."""
    body = {
        "__doc__": doc,
        "__module__": __name__,
        "inputs": inputs or ("x",),
        "step": lambda self, now, *values: function(*values),
    }
    globals()[name.title() + "Block"] = type(name.title() + "Block", (Block,), body, name=name)


for _name, _doc in {
    "sin": "The sine of an angle in radians.",
    "cos": "The cosine of an angle in radians.",
    "tan": "The tangent of an angle in radians.",
    "asin": "The inverse sine, in radians.",
    "acos": "The inverse cosine, in radians.",
    "atan": "The inverse tangent, in radians.",
    "sinh": "The hyperbolic sine.",
    "cosh": "The hyperbolic cosine.",
    "tanh": "The hyperbolic tangent.",
    "exp": "e to the power of the input.",
    "log": "The natural logarithm.",
    "log2": "The logarithm to base 2.",
    "log10": "The logarithm to base 10.",
    "sqrt": "The square root.",
    "floor": "Round down to a whole number.",
    "ceil": "Round up to a whole number.",
    "angle": "The phase of a complex signal, in radians.",
}.items():
    function_block(_name, getattr(ops, _name), _doc)

function_block("abs", abs, "The magnitude of a real or complex signal.")
function_block("real", lambda x: x.real, "The real part.")
function_block("imag", lambda x: x.imag, "The imaginary part.")
function_block("conjugate", Value.conjugate, "The complex conjugate.")
function_block("complex", ops.to_complex, "The complex signal re + j im.", "re", "im")
function_block("atan2", ops.atan2, "The angle of the point (x, y), in radians.", "y", "x")
function_block("hypot", ops.hypot, "The distance of the point (x, y) from the origin.", "x", "y")
function_block("modulo", Value.__mod__, "The remainder of x / by, with the sign of by.", "x", "by")


class Power(Block, name="power"):
    """y = x^exponent. The whole exponents 1 to 4 are plain products."""

    exponent = Param(params.NUMBER, 2, "The power.")

    def step(self, now: Now, x: Value) -> Value:
        return x**self.exponent  # type: ignore[no-any-return]


class Decibels(Block, name="decibels"):
    """The level in dB: 20 log10 |x|, or 10 log10 |x| of a power."""

    of = Param(params.choice("amplitude", "power"), "amplitude", "What the input is.")
    floor = Param(params.between(-3000, 3000), -300, "The level that stands for silence.")

    def step(self, now: Now, x: Value) -> Value:
        per_decade = 20.0 if self.of == "amplitude" else 10.0
        return per_decade * ops.log10(ops.maximum(abs(x), 10 ** (self.floor / per_decade)))
