"""Filters as signal processors run them, in Q15 or in float32 (Tan & Jiang, section 14.6)."""

from __future__ import annotations

from typing import Any

from flowdsp.errors import FlowError
from flowdsp.ir.formats import Format
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.model.signals import Signal
from flowdsp.structures.filters import Filter

_WORD = params.integer(-(2**15), 2**15 - 1)
_WORDS: params.Kind[list[int]] = params.Kind(
    "a list of integers from -32768 to 32767", lambda words: [_WORD.convert(w) for w in words]
)
_SCALE = params.integer(1, 2**15)
_SAMPLE = Format(16, 0, "toward_zero", "wrap")
_Q15 = Format(16, 15, "floor", "wrap")
_Q31 = Format(32, 31, "floor", "wrap")


class Q15Direct2(Generator, name="q15_direct2"):
    """A scaled direct form II on 16-bit integer samples, with wrapping Q31 sums.

    With x taken as Q15: w(n) = A (x(n) / (S A) + sum feedback[k] w(n-k)) and
    y(n) = B S sum b[k] w(n-k). Each product uses only the top 16 bits of w, and all shortening
    rounds down. `fd.fixed.scale` finds the scales and the coefficients.
    """

    b = Param(_WORDS, doc="The numerator over B, as Q15 integers.")
    feedback = Param(_WORDS, doc="-a[k] / A for k from 1, as Q15 integers.")
    input_scale = Param(_SCALE, 1, "S, a power of two.")
    den_scale = Param(_SCALE, 1, "A, a power of two.")
    num_scale = Param(_SCALE, 1, "B, a power of two.")

    def setup(self) -> None:
        for name in ("input_scale", "den_scale", "num_scale"):
            if getattr(self, name).bit_count() != 1:
                raise FlowError(f"its {name} is no power of two", "Use 1, 2, 4, 8, ...")
        if not self.b:
            raise FlowError("its numerator is empty", "Give 'b' at least one coefficient.")

    def build(self) -> Graph:
        graph = Graph("q15_direct2")

        def add(kind: str, name: str, *inputs: Signal, **given: Any) -> Signal:
            return graph.add(kind, *inputs, name=name, **given)

        def products(words: list[int], name: str, first: int) -> list[Signal]:
            # Zeros get no gain, except b[0], so that the output's adder always has an input.
            return [
                add("gain", f"{name}{k}", taps[k], value=word / 2**15, value_format="Q15")
                for k, word in enumerate(words, first)
                if word or k == 0
            ]

        word = add("quantize", "word", graph.input(), format=_SAMPLE)
        x = add("reinterpret", "xq", word, frac=15)
        xs = add("gain", "xs", x, value=1 / (self.input_scale * self.den_scale), format=_Q31)
        w = graph.feedback()
        taps: list[Signal] = [w]
        for k in range(1, max(len(self.b), len(self.feedback) + 1)):
            taps.append(taps[-1].delay(name=f"w{k}"))
        oldest_first = reversed(products(self.feedback, "f", 1))
        ws = add("add", "ws", xs, *oldest_first, format=_Q31)
        w.define(add("gain", "w", ws, value=self.den_scale, format=_Q15))
        ys = add("add", "ys", *products(self.b, "b", 0), format=_Q31)
        y = add("gain", "yq", ys, value=self.num_scale * self.input_scale, format=_Q15)
        graph.output("y", add("reinterpret", "sample", y))
        return graph


class Float32Filter(Filter, name="float32_filter"):
    """A `filter` whose input, coefficients, products and sums are all in single precision."""

    def build(self) -> Graph:
        inner = super().build()
        for spec in inner.blocks.values():
            if spec.type == "gain":
                spec.params["value_format"] = "float32"
        graph = Graph("float32_filter")
        x = graph.add("quantize", graph.input(), format="float32", name="single")
        graph.output("y", graph.add(inner, x, name=inner.name))
        return graph
