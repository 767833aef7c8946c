"""The usual functions of mathematics, as blocks."""

from __future__ import annotations

import math

from flowdsp.ir import ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param


class Sin(Block, name="sin"):
    """The sine of an angle in radians."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.sin(x)


class Cos(Block, name="cos"):
    """The cosine of an angle in radians."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.cos(x)


class Tan(Block, name="tan"):
    """The tangent of an angle in radians."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.tan(x)


class Asin(Block, name="asin"):
    """The inverse sine, in radians."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.asin(x)


class Acos(Block, name="acos"):
    """The inverse cosine, in radians."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.acos(x)


class Atan(Block, name="atan"):
    """The inverse tangent, in radians."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.atan(x)


class Sinh(Block, name="sinh"):
    """The hyperbolic sine."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.sinh(x)


class Cosh(Block, name="cosh"):
    """The hyperbolic cosine."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.cosh(x)


class Tanh(Block, name="tanh"):
    """The hyperbolic tangent."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.tanh(x)


class Exp(Block, name="exp"):
    """e to the power of the input."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.exp(x)


class Log(Block, name="log"):
    """The natural logarithm."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.log(x)


class Log2(Block, name="log2"):
    """The logarithm to base 2."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.log2(x)


class Log10(Block, name="log10"):
    """The logarithm to base 10."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.log10(x)


class Sqrt(Block, name="sqrt"):
    """The square root."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.sqrt(x)


class Floor(Block, name="floor"):
    """Round down to a whole number."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.floor(x)


class Ceil(Block, name="ceil"):
    """Round up to a whole number."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.ceil(x)


class Angle(Block, name="angle"):
    """The phase of a complex signal, in radians."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.angle(x)


class Abs(Block, name="abs"):
    """The magnitude of a real or complex signal."""

    def step(self, now: Now, x: Value) -> Value:
        return abs(x)


class RealPart(Block, name="real"):
    """The real part."""

    def step(self, now: Now, x: Value) -> Value:
        return x.real


class ImaginaryPart(Block, name="imag"):
    """The imaginary part."""

    def step(self, now: Now, x: Value) -> Value:
        return x.imag


class Conjugate(Block, name="conjugate"):
    """The complex conjugate."""

    def step(self, now: Now, x: Value) -> Value:
        return x.conjugate()


class ToComplex(Block, name="complex"):
    """The complex signal re + j im."""

    inputs = ("re", "im")

    def step(self, now: Now, re: Value, im: Value) -> Value:
        return ops.to_complex(re, im)


class Atan2(Block, name="atan2"):
    """The angle of the point (x, y), in radians."""

    inputs = ("y", "x")

    def step(self, now: Now, y: Value, x: Value) -> Value:
        return ops.atan2(y, x)


class Hypot(Block, name="hypot"):
    """The distance of the point (x, y) from the origin."""

    inputs = ("x", "y")

    def step(self, now: Now, x: Value, y: Value) -> Value:
        return ops.hypot(x, y)


class Modulo(Block, name="modulo"):
    """The remainder of x / by, with the sign of by."""

    inputs = ("x", "by")

    def step(self, now: Now, x: Value, by: Value) -> Value:
        return x % by


class Asinh(Block, name="asinh"):
    """The inverse hyperbolic sine."""

    may_be_hidden = True

    def step(self, now: Now, x: Value) -> Value:
        return ops.asinh(x)


class Acosh(Block, name="acosh"):
    """The inverse hyperbolic cosine."""

    may_be_hidden = True

    def step(self, now: Now, x: Value) -> Value:
        return ops.acosh(x)


class Atanh(Block, name="atanh"):
    """The inverse hyperbolic tangent."""

    may_be_hidden = True

    def step(self, now: Now, x: Value) -> Value:
        return ops.atanh(x)


class Expm1(Block, name="expm1"):
    """exp(x) - 1, accurate also where x is small."""

    may_be_hidden = True

    def step(self, now: Now, x: Value) -> Value:
        return ops.expm1(x)


class Log1p(Block, name="log1p"):
    """log(1 + x), accurate also where x is small."""

    may_be_hidden = True

    def step(self, now: Now, x: Value) -> Value:
        return ops.log1p(x)


class Sinc(Block, name="sinc"):
    """sin(pi x) / (pi x), and 1 at 0."""

    may_be_hidden = True

    def step(self, now: Now, x: Value) -> Value:
        angle = math.pi * ops.where(x == 0, 1.0, x)
        return ops.where(x == 0, 1.0, ops.sin(angle) / angle)


class Pow(Block, name="pow"):
    """y = x^exponent, where the exponent is a signal. For a constant one, use `power`."""

    may_be_hidden = True
    inputs = ("x", "exponent")

    def step(self, now: Now, x: Value, exponent: Value) -> Value:
        return ops.power(x, exponent)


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
