"""From a CMSIS-DSP table and some samples to what the library's plain C routines give.

Q15 and Q31 add exact products in 64 bits and round the sum down. Q15 then saturates, and Q31
wraps. In f32 each product and each sum is rounded.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from flowdsp.analysis.linear.system import analyze
from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.design.coefficients import Array
from flowdsp.engine.simulator import simulate
from flowdsp.ir.formats import Format
from flowdsp.model.graph import Graph


class LibraryFormat(NamedTuple):
    """One of CMSIS-DSP's number formats.

    Attributes:
        word: That of a stored result, with the library's rounding and overflow.
        lanes: How many of its numbers fill a vector of Arm's Helium extension.
    """

    name: str
    c_type: str
    word: Format
    lanes: int

    @property
    def frac(self) -> int:
        """Its fraction bits, or 0 for floating point."""
        return self.word.frac or 0


F32 = LibraryFormat("f32", "float", Format(32, None), lanes=4)
Q15 = LibraryFormat("q15", "int16_t", Format(16, 15, "floor", "saturate"), lanes=8)
Q31 = LibraryFormat("q31", "int32_t", Format(32, 31, "floor", "wrap"), lanes=4)
FORMATS = (F32, Q15, Q31)


class CoefficientTable(NamedTuple):
    """Coefficients over 2**shift, as the numbers of a format.

    Attributes:
        words: The taps of an FIR filter, the last first; or for each biquad a row of
            b0, b1, b2, -a1 and -a2.
    """

    form: LibraryFormat
    words: Array
    shift: int

    @property
    def is_fir(self) -> bool:
        return self.words.ndim == 1


class LibraryOutput(NamedTuple):
    """The output of a routine as real numbers, and whether any result overflowed on the way."""

    y: Array
    overflows: bool


class FirRoutine:
    """``arm_fir_*``, followed by ``arm_shift_*`` if the table has a shift.

    It works on arrays, since a graph with a block for each of thousands of taps is slow to build.
    """

    def __init__(self, table: CoefficientTable, fs: float) -> None:
        self.table = table
        taps = np.ldexp(table.words[::-1].astype(float), table.shift - table.form.frac)
        self.response = TransferFunction(taps, fs=fs)

    def run(self, x: Array) -> LibraryOutput:
        form, words, shift = self.table
        if form == F32:
            padded = np.pad(x.astype(np.float32), (len(words) - 1, 0))
            total = np.zeros(len(x), np.float32)
            for k, tap in enumerate(words):
                total += tap * padded[k : k + len(x)]
            return LibraryOutput(total.astype(float), False)
        one = 2**form.frac
        raws = np.clip(np.round(x * one), -one, one - 1).astype(np.int64)
        sums = np.convolve(raws, words[::-1])[: len(x)] >> form.frac
        if form.word.overflow == "wrap":
            stored = (sums + one) % (2 * one) - one
        else:
            stored = np.clip(sums, -one, one - 1)
        shifted = np.clip(stored << shift, -one, one - 1)  # the shift saturates in both formats
        return LibraryOutput(shifted / one, bool(np.any(shifted != sums << shift)))


class BiquadRoutine:
    """``arm_biquad_cascade_df1_*``, as a graph of blocks with the library's formats."""

    def __init__(self, table: CoefficientTable, fs: float) -> None:
        form, words, shift = table
        frac = form.frac - shift
        value_format = form.word if form == F32 else Format(form.word.bits, frac)
        self.graph = graph = Graph("cmsis", fs)
        x = graph.add("quantize", graph.input("x"), format=Format(form.word.bits, form.word.frac))
        for row in words.tolist():
            y = graph.feedback()
            x1, y1 = x.delay(), y.delay()
            products = [
                graph.add("gain", tap, value=word / 2**frac, value_format=value_format)
                for tap, word in zip([x, x1, x1.delay(), y1, y1.delay()], row, strict=True)
            ]
            x = graph.add("add", products, format=form.word)
            y.define(x)
        graph.output("y", x)
        self.response: TransferFunction = analyze(graph)

    def run(self, x: Array) -> LibraryOutput:
        result = simulate(self.graph, x, nonfinite="ignore")
        overflows = any("overflows" in counts for counts in result.counts.values())
        return LibraryOutput(result["y"].astype(float), overflows)
