"""Rate converters: direct and polyphase forms, in one stage or several, and the CIC filter."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.design import multirate
from flowdsp.design.coefficients import Array
from flowdsp.design.multirate import Resampler, Stage
from flowdsp.errors import FlowError
from flowdsp.ir.formats import Format
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.model.signals import Signal
from flowdsp.primitives.rates import FACTOR, check_sampled
from flowdsp.structures import filter_forms

#: Up to this many branches and taps, the default form is one whose every gain can be drawn.
_FEW_BRANCHES = 8
_FEW_TAPS = 200
_HERTZ = params.optional(params.POSITIVE)


def _listed(value: object) -> Array:
    """Refuse a lone number, which other blocks take for the count of their taps."""
    if np.ndim(value) == 0:  # type: ignore[arg-type]
        raise ValueError
    return params.VECTOR.convert(value)


_TAPS = params.Kind("a list of coefficients (their number is 'sinc_taps')", _listed)


def _fir(x: Signal, h: Array, prefix: str) -> Signal:
    return x if h.tolist() == [1] else filter_forms.transversal(x, h, np.ones(1), prefix)


def _rate_changed(kind: str, x: Signal, factor: int, name: str) -> Signal:
    """Add an upsample, downsample or repeat block, unless the factor is 1."""
    return x if factor == 1 else x.graph.add(kind, x, factor=factor, name=name)


def _added(terms: list[Signal], name: str) -> Signal:
    return terms[0] if len(terms) == 1 else terms[0].graph.add("add", *terms, name=name)


def _branches(h: Array, count: int) -> dict[int, Array]:
    """Return the polyphase branches that are not all zeros, or else the first."""
    rows = multirate.polyphase(h, count)
    return {k: row for k, row in enumerate(rows) if row.any()} or {0: rows[0]}


def direct(x: Signal, h: Array, up: int, down: int, prefix: str) -> Signal:
    """Stuff zeros, filter at the high rate, and drop samples."""
    filtered = _fir(_rate_changed("upsample", x, up, f"{prefix}up"), h, prefix)
    return _rate_changed("downsample", filtered, down, f"{prefix}down")


def polyphase(x: Signal, h: Array, up: int, down: int, prefix: str) -> Signal:
    """Branches at the low rate, each with a delay and a rate changer of its own."""

    def late(signal: Signal, k: int) -> Signal:
        return signal.delay(k, name=f"{prefix}late{k}") if k else signal

    terms = []
    if up == 1:
        for k, row in _branches(h, down).items():
            slow = _rate_changed("downsample", late(x, k), down, f"{prefix}down{k}")
            terms.append(_fir(slow, row, f"{prefix}p{k}_"))
        return _added(terms, f"{prefix}sum")
    for k, row in _branches(h, up).items():
        branch = _fir(x, row, f"{prefix}p{k}_")
        terms.append(late(_rate_changed("upsample", branch, up, f"{prefix}up{k}"), k))
    return _rate_changed("downsample", _added(terms, f"{prefix}sum"), down, f"{prefix}down")


def commutator(x: Signal, h: Array, up: int, down: int, prefix: str) -> Signal:
    """Branches at the low rate, and a rotary switch that visits them in turn."""
    graph = x.graph
    if up > 1 or down == 1:
        rows = enumerate(multirate.polyphase(h, up))
        branches = [_fir(x, row, f"{prefix}p{k}_") for k, row in rows]
        switch = graph.add("commutator", *branches, name=f"{prefix}switch")
        return _rate_changed("downsample", switch, down, f"{prefix}down")
    late = x.delay(down - 1, name=f"{prefix}late")
    switch = graph.add("distributor", late, branches=down, name=f"{prefix}switch")
    fed = _branches(h, down).items()
    terms = [_fir(switch[f"y{down - 1 - k}"], row, f"{prefix}p{k}_") for k, row in fed]
    return _added(terms, f"{prefix}sum")


def table(x: Signal, h: Array, up: int, down: int, prefix: str, axes: int = 0) -> Signal:
    """One delay line, and for each output sample the branch that is due, from a table.

    `axes` is how many axes the frames of `x` have.
    """
    graph = x.graph
    # Output m uses branch (m * down) mod up, which repeats with this period.
    period = up // math.gcd(up, down)
    rows = multirate.polyphase(h, up)[np.arange(period) * down % up]
    line = graph.add("tapped_delay", x, taps=rows.shape[1], name=f"{prefix}line")
    due = _rate_changed(
        "downsample", _rate_changed("repeat", line, up, f"{prefix}up"), down, f"{prefix}down"
    )
    if axes:
        due = graph.add("transpose", due, axes=[*range(1, axes + 1), 0], name=f"{prefix}turned")
    if len(rows) == 1:
        branch = graph.add("constant", value=rows[0], name=f"{prefix}taps")
    else:
        branch = graph.add("sequence", values=rows, repeat=True, name=f"{prefix}branches")
    return graph.add("dot", due, branch, name=f"{prefix}sum")


#: The structures that have a gain block for each tap.
_DRAWN = {"direct": direct, "polyphase": polyphase, "commutator": commutator}


def _usual_structure(taps: int, up: int, down: int) -> str:
    if taps == 1:
        return "direct"
    if min(up, down) == 1 and up * down <= _FEW_BRANCHES and taps <= _FEW_TAPS:
        return "polyphase"
    return "table"


class _RateChanging(Generator):
    keeps_rate = False

    def setup(self) -> None:
        check_sampled(self.clock)


class _RateConverter(_RateChanging):
    needs_shapes = True
    passband = Param(_HERTZ, None, "The band to keep, in Hz; by default 90 % of the narrower one.")
    ripple = Param(params.POSITIVE, 0.1, "The most that the passband may deviate, in dB.")
    atten = Param(params.POSITIVE, 100, "How far images and aliases are held down, in dB.")
    method = Param(
        params.choice(*multirate.METHODS),
        "kaiser",
        "kaiser is measured, and meets the specification; the others use a rule of thumb.",
    )
    stages = Param(
        params.ANYTHING, None, "auto, how many, or a list of factors or of [up, down] pairs."
    )
    taps = Param(
        params.optional(_TAPS), None, "The filter, instead of a design.", alias="coefficients"
    )
    length = Param(
        params.optional(params.integer(0, multirate.MAX_TAPS)),
        None,
        "With `cutoff`, instead of a design: the taps of a windowed sinc. 0 is no filter.",
        alias="sinc_taps",
    )
    cutoff = Param(_HERTZ, None, "Of that sinc, in Hz. Its window is `method`, or else hamming.")
    makeup = Param(
        params.optional(params.FLAG),
        None,
        "Whether the filter gains `up`, to keep the level; by default only a designed one does.",
    )
    align = Param(params.FLAG, False, "Whether to drop the first samples, to undo the delay.")
    edges = Param(
        params.choice("zeros", "hold"),
        "zeros",
        "What lies before and after the input; hold repeats its first and its last sample.",
    )
    structure = Param(
        params.optional(params.choice(*_DRAWN, "table")),
        None,
        "By default polyphase for a short filter, and table for a long one.",
    )

    def change(self) -> dict[str, Any]:
        """Return `to`, `up` and `down`."""
        raise NotImplementedError

    def design(self) -> Resampler:
        change = self.change()
        if self.taps is None and self.length is None and self.cutoff is None:
            return multirate.resampler(
                self.fs,
                **change,
                passband=self.passband,
                ripple=self.ripple,
                atten=self.atten,
                method=self.method,
                stages=self.stages,
            )
        if self.taps is None:
            has_sinc = self.length is not None and self.cutoff is not None
            is_given_once = has_sinc or self.length == 0
        else:
            is_given_once = self.length is None and self.cutoff is None
        if self.stages is not None or not is_given_once:
            raise FlowError(
                "its filter is given in part, or twice",
                "Give 'coefficients', or 'sinc_taps' and 'cutoff', or neither; "
                "'stages' goes with neither.",
            )
        ratio = multirate.ratio_of(self.fs, **change) or Fraction(1)
        up = change["up"] or ratio.numerator
        down = change["down"] or ratio.denominator
        taps = np.ones(1) if self.taps is None else self.taps
        if self.length and self.cutoff:
            taps = multirate.windowed_sinc(self.fs * up, self.length, self.cutoff, self.method)
        return Resampler(self.fs, ratio, (Stage(up, down, self.fs * up, taps),))

    def scaled_taps(self, stage: Stage) -> Array:
        makeup = self.taps is None if self.makeup is None else self.makeup
        return stage.taps * (stage.up if makeup else 1)

    def converted_constant(self, x: Signal, plan: Resampler) -> Signal:
        """Return what the converter makes of an input that has always been constant."""
        gain = math.prod(self.scaled_taps(stage).sum() / stage.up for stage in plan.stages)
        level = x.graph.add("gain", x, value=float(gain), name="edge_level")
        repeated = _rate_changed("repeat", level, plan.ratio.numerator, "edge_up")
        return _rate_changed("downsample", repeated, plan.ratio.denominator, "edge_down")

    def stage(self, x: Signal, stage: Stage, prefix: str) -> Signal:
        up, down = stage.up, stage.down
        h = self.scaled_taps(stage)
        structure = self.structure or _usual_structure(len(h), up, down)
        if structure == "table":
            return table(x, h, up, down, prefix, len(self.input_shape))
        # Each tap takes two blocks, and so does each branch.
        branches = 1 if structure == "direct" else max(up, down)
        if 2 * max(len(h), branches) > limits.BLOCKS:
            raise FlowError(
                f"the {structure} structure would have more than {limits.BLOCKS} blocks",
                "Use the table structure.",
            )
        return _DRAWN[structure](x, h, up, down, prefix)

    def build(self) -> Graph:
        plan = self.design()
        graph = Graph(self.type_name, params={"delay": 0.0 if self.align else plan.delay})
        signal = graph.input("x")
        first = None
        if self.edges == "hold":
            # The filters start from rest, so they get only the change since the first sample.
            first = graph.add("first_sample", signal, name="edge")
            signal = graph.add("add", signal, first.minus, name="change")
        reached = Fraction(1)
        for number, stage in enumerate(plan.stages, 1):
            prefix = f"s{number}_" if len(plan.stages) > 1 else ""
            signal = self.stage(signal, stage, prefix)
            reached *= Fraction(stage.up, stage.down)
        late = round(plan.delay * self.fs * reached)
        if self.align and late:
            signal = graph.add("advance", signal, length=late, name="align")
        if reached != plan.ratio:
            # The stages leave the signal oversampled, and polynomials find the instants between.
            order = 7 if self.atten <= 160 else 13
            signal = graph.add("lagrange", signal, order=order, rate=plan.rate, name="between")
        if first is not None:
            signal = graph.add("add", signal, self.converted_constant(first, plan), name="restored")
        graph.output("y", signal)
        lengths = " + ".join(str(len(stage.taps)) for stage in plan.stages) or "no"
        graph.description = (
            f"From {self.fs:g} Hz to {plan.rate:g} Hz with {lengths} taps, "
            f"and a delay of {graph.params['delay'] * plan.rate:.6g} output samples."
        )
        return graph


class Resample(_RateConverter, name="resample"):
    """Change the rate by up / down: stuff zeros, filter, and keep every `down`-th sample.

    By default it has unit gain, keeps 90 % of the narrower band, and holds images and aliases
    100 dB down. With `coefficients` and a flush it gives what scipy.signal.upfirdn does, and the
    zeros that are stuffed after the last sample. Its delay is in its description, and in
    `design.multirate.resampler(...).delay`.
    """

    up = Param(params.optional(FACTOR), None, "By how much the rate rises.")
    down = Param(params.optional(FACTOR), None, "By how much it falls.")
    to = Param(_HERTZ, None, "Instead: the new rate in Hz.")

    def change(self) -> dict[str, Any]:
        return {"to": self.to, "up": self.up, "down": self.down}


class Decimator(_RateConverter, name="decimator"):
    """Filter, and keep one sample in `factor`. The rest is as for `resample`."""

    factor = Param(FACTOR, doc="By how much the rate falls.")

    def change(self) -> dict[str, Any]:
        return {"to": None, "up": None, "down": self.factor}


class Interpolator(_RateConverter, name="interpolator"):
    """Put zeros between the samples, and filter. The rest is as for `resample`."""

    factor = Param(FACTOR, doc="By how much the rate rises.")

    def change(self) -> dict[str, Any]:
        return {"to": None, "up": self.factor, "down": None}


class Cic(_RateChanging, name="cic"):
    """Change the rate without a multiplier, by a cascaded integrator-comb (Hogenauer) filter.

    At the high rate H(z) = ((1 - z^-RD) / (1 - z^-1))^order, with R the factor and D the `delay`.
    The integrators would grow without end, so it works in fixed point. They wrap, and the combs
    undo that exactly.
    """

    up = Param(FACTOR, 1, "By how much the rate rises.")
    down = Param(FACTOR, 1, "Instead: by how much it falls.")
    order = Param(params.integer(1, 16), 3, "How many integrators there are, and how many combs.")
    delay = Param(params.integer(1, 4096), 1, "Of each comb, in samples at the low rate.")
    normalize = Param(params.FLAG, True, "Whether a last gain makes the gain at 0 Hz 1.")
    input_format = Param(
        params.optional(params.FORMAT),
        None,
        "By default the longest word that fits 64-bit registers, two thirds of it fraction.",
    )

    def formats(self, gain: int) -> tuple[Format, Format]:
        """Return the formats of the input and of the registers."""
        growth = (gain - 1).bit_length()
        spare = max(64 - growth, 12)
        entry = self.input_format or Format(spare, 2 * spare // 3)
        if entry.frac is None or entry.bits + growth > 64:
            raise FlowError(
                f"its fixed-point registers need {growth} bits more than the input, and have 64",
                "Give a shorter fixed-point 'input_format', or lower the order or the factor.",
            )
        return entry, replace(entry, bits=entry.bits + growth, overflow="modular")

    def build(self) -> Graph:
        if min(self.up, self.down) > 1:
            raise FlowError("a CIC filter goes either up or down", "Use two of them, or resample.")
        gain = (self.up * self.down * self.delay) ** self.order // self.up
        entry, register = self.formats(gain)
        graph = Graph("cic")

        def integrators(x: Signal) -> Signal:
            for k in range(1, self.order + 1):
                before = graph.add("delay", f"integrator{k}", name=f"state{k}")
                x = graph.add("add", x, before, format=register, name=f"integrator{k}")
            return x

        def combs(x: Signal) -> Signal:
            for k in range(1, self.order + 1):
                before = x.delay(self.delay, name=f"late{k}")
                x = graph.add("add", x, before.minus, format=register, name=f"comb{k}")
            return x

        y = graph.add("quantize", graph.input("x"), format=entry, name="word")
        if self.up > 1:
            y = integrators(_rate_changed("upsample", combs(y), self.up, "up"))
        else:
            y = combs(_rate_changed("downsample", integrators(y), self.down, "down"))
        if self.normalize:
            y = graph.add("gain", y, value=1 / gain, name="scale")
        graph.output("y", y)
        return graph
