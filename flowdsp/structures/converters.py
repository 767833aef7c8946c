"""Converters between analog signals and samples, wired from small blocks.

They are the flash and SAR ADCs, the R-2R DAC, the sigma-delta modulator and `analog_input`.
"""

from __future__ import annotations

import math
from typing import Any

from flowdsp.errors import FlowError, warn
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.model.signals import Signal
from flowdsp.primitives.converters import BITS, Levels
from flowdsp.primitives.overloads import RANGE


class _Sampling(Generator):
    """A converter that samples its input if that is analog."""

    keeps_rate = False
    rate = Param(params.POSITIVE, "fs", "The rate in Hz at which an analog input is sampled.")

    def sampled(self, graph: Graph) -> Signal:
        x = graph.input("x")
        if self.clock.analog:
            return graph.add("sample_hold", x, rate=self.rate, name="held")
        if self.rates.clock(self.rate) != self.clock:
            raise FlowError(
                "its input is sampled already, so 'rate' cannot act",
                "Resample the input, or give its source analog: true.",
            )
        return x


class FlashAdc(Levels, _Sampling, name="flash_adc"):
    """An ADC with a comparator at each level but the lowest; the code is how many trip.

    It truncates: the code is floor((x - low) / step), held between 0 and 2^bits - 1.
    """

    bits = Param(params.integer(1, 12), doc="The length of a code.")

    def build(self) -> Graph:
        graph = Graph("flash_adc")
        x = self.sampled(graph)
        tripped = [
            graph.add("compare", x, threshold=k * self.spacing + self.low, name=f"above{k}")
            for k in range((1 << self.bits) - 1, 0, -1)
        ]
        graph.spec(tripped[0].name).change({"safe_range": list(self.range)})
        graph.output("y", graph.add("add", *tripped, name="encoder"))
        return graph


class SarAdc(Levels, _Sampling, name="sar_adc"):
    """An ADC that finds one bit after another, by successive approximation, within one sample.

    From the top bit down, a bit is tried, and kept if the DAC's voltage does not pass the input.
    It gives the same codes as `flash_adc`.
    """

    def build(self) -> Graph:
        graph = Graph("sar_adc")
        x = self.sampled(graph)
        low = graph.add("constant", value=self.low, name="low") if self.low else None
        code = None  # the bits that have been kept so far
        for k in reversed(range(self.bits)):
            trial = graph.add("constant", value=1 << k, exact=True, name=f"try{k}")
            if code is not None:
                trial = graph.add("add", code, trial, name=f"trial{k}")
            volts = graph.add("gain", trial, value=self.spacing, name=f"dac{k}")
            if low is not None:
                volts = graph.add("add", volts, low, name=f"volts{k}")
            bit = graph.add("compare", x, volts, name=f"bit{k}")
            weight = graph.add("gain", bit, value=1 << k, name=f"weight{k}")
            code = weight if code is None else graph.add("add", code, weight, name=f"code{k}")
        assert code is not None
        graph.spec("bit0").change({"safe_range": list(self.range)})
        graph.output("y", code)
        return graph


class R2rDac(Levels, Generator, name="r2r_dac"):
    """The R-2R ladder: from the top, the bits of the code weigh 1/2, 1/4, ... of the range.

    An inverting adder and an inverter follow, so y = low + code * (high - low) / 2^bits.
    """

    keeps_rate = False
    hold = Param(params.FLAG, True, "If false it gives samples in volts, not a staircase.")

    def build(self) -> Graph:
        graph = Graph("r2r_dac")
        word = {"bits": self.bits + 1, "frac": 0}
        code = graph.add("quantize", graph.input("x"), format=word, name="code")
        top = (1 << self.bits) - 1
        code = graph.add("clip", code, low=0, high=top, safe_range=[0, top], name="within")
        rungs = []
        for k in reversed(range(self.bits)):
            bit = graph.add("bit_field", code, low=k, name=f"bit{k}")
            rung = graph.add("gain", bit, value=2.0 ** (k - self.bits), name=f"rung{k}")
            rungs.append(rung.minus)
        total = graph.add("add", *rungs, name="sum")
        volts = graph.add("gain", total, value=self.low - self.range[1], name="inverter")
        if self.low:
            low = graph.add("constant", value=self.low, name="low")
            volts = graph.add("add", volts, low, name="volts")
        graph.output("y", graph.add("hold", volts, name="stairs") if self.hold else volts)
        return graph


class SigmaDelta(_Sampling, name="sigma_delta"):
    """A sigma-delta modulator: Y = X + (1 - z^-1)^order E, where E is the quantizer's error.

    Each stage subtracts the previous output and integrates, and the signal passes with no delay.
    `y` is in volts and `code` is the quantizer's integer. One bit gives the two ends of the range.
    """

    outputs = ("y", "code")
    order = Param(params.integer(0, 8), 1, "Of the noise shaping; 0 is a plain quantizer.")
    bits = Param(BITS, 1, "Of the quantizer. Above order 2, give it more bits than the order.")
    range = Param(RANGE, [-1, 1], "[low, high] in volts, as for `adc`.")
    step = Param(
        params.optional(params.POSITIVE), None, "Instead: round to multiples of this, unclipped."
    )
    symmetric = Param(params.FLAG, False, "Whether the top level is `high`, as with one bit.")

    def overload_watch(self, lowest: float, highest: float) -> dict[str, Any]:
        """Return the quantizer's parameters that make it warn when the loop has lost its input."""
        if not self.order:
            return {}
        # A first-order loop never asks for a step beyond its end levels. A second-order one does,
        # and recovers: with one bit and 90 % of full scale, by up to 10 steps.
        step = (highest - lowest) / ((1 << self.bits) - 1)
        margin = step * (1 if self.order == 1 else 16)
        # With many bits, a peak that is clipped for a moment is only counted, as by any `adc`.
        margin = max(margin, (highest - lowest) / 4)
        return {"safe_range": [lowest - margin, highest + margin], "on_overload": "warn"}

    def quantizer(self, v: Signal) -> tuple[Signal, Signal]:
        """Add the quantizer and its DAC, and return the code and the volts."""
        graph = v.graph
        low, high = self.range
        if self.step == 1:
            code = graph.add("round", v, name="quantizer")
            return code, code
        if self.step:
            steps = graph.add("gain", v, value=1 / self.step, name="steps")
            code = graph.add("round", steps, name="quantizer")
            return code, graph.add("gain", code, value=self.step, name="dac")
        if self.bits == 1:
            watch = self.overload_watch(low, high)
            code = graph.add("compare", v, threshold=(low + high) / 2, name="quantizer", **watch)
            return code, graph.add("lookup", code, table=[low, high], name="dac", label="1-bit DAC")
        count = 1 << self.bits
        if self.symmetric:
            high += (high - low) / (
                count - 1
            )  # a converter's range ends a step above its top level
        watch = self.overload_watch(low, high - (high - low) / count)
        code = graph.add("adc", v, bits=self.bits, range=[low, high], name="quantizer", **watch)
        volts = graph.add("dac", code, bits=self.bits, range=[low, high], hold=False, name="dac")
        return code, volts

    def build(self) -> Graph:
        if self.order > 2 and self.bits <= self.order and not self.step:
            warn(
                f"a sigma-delta loop of order {self.order} overloads a {self.bits}-bit quantizer, "
                f"and becomes unstable. Give it {self.order + 1} bits or more."
            )
        graph = Graph("sigma_delta")
        v = self.sampled(graph)
        y = graph.feedback()
        back = y.delay(name="previous") if self.order else y
        for k in range(1, self.order + 1):
            error = graph.add("add", v, back.minus, name=f"delta{k}")
            before = graph.add("delay", f"sigma{k}", name=f"state{k}")
            v = graph.add("add", error, before, name=f"sigma{k}")
        code, volts = self.quantizer(v)
        y.define(volts)
        graph.output("y", volts)
        graph.output("code", code)
        return graph


class AnalogInput(Generator, name="analog_input"):
    """Let a recording stand in for an analog signal; one that is analog already passes through.

    The output is the band-limited signal through the samples, with no delay. Up to 90 % of their
    band it is right to about -100 dB. It looks 70 samples ahead, so Python needs complete=True.
    Give the graph's input `rate: any`, so that the recording keeps its own rate.
    """

    keeps_rate = False
    takes_analog = True

    def build(self) -> Graph:
        graph = Graph("analog_input")
        signal = graph.input("x")
        if not self.clock.analog:
            if self.clock.rate > self.rates.oversample:
                warn(
                    f"a recording at {self.fs:g} Hz is faster than the analog grid, so its highest "
                    f"frequencies fold. Raise 'oversample' to {math.ceil(self.clock.rate)} or more."
                )
            signal = graph.add("resample", signal, up=8, align=True, name="smooth")
            signal = graph.add("lagrange", signal, order=5, name="join")
        graph.output("y", signal)
        return graph
