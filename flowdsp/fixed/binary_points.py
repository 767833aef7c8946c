"""From word lengths to formats: each binary point is placed, and the result is simulated."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from flowdsp import long_signals
from flowdsp.analysis.linear.norms import Norms, norms_from
from flowdsp.engine import integer_inputs
from flowdsp.engine.interface import Array
from flowdsp.errors import FlowError
from flowdsp.fixed.block_roles import oscillator_peak
from flowdsp.fixed.coefficient_error import movements
from flowdsp.fixed.fidelity import Fidelity, Reference, SnrMeter
from flowdsp.fixed.roundoff_noise import NoiseModel
from flowdsp.fixed.signal_levels import input_norms
from flowdsp.fixed.stimulus import Stimulus
from flowdsp.fixed.word_placement import WordPlacement
from flowdsp.fixed.words import (
    LONGEST,
    Lengths,
    Size,
    Sizes,
    Word,
    coefficient_size,
    exponent_above,
    full_scale,
    peak,
)
from flowdsp.ir.formats import Format
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Port

#: The noise model follows each word to every other, so it is kept to this many.
_MODELLED_WORDS = 64
#: How often binary points are moved before an overflow is left to be reported.
_ATTEMPTS = 4
#: Without a noise model, a bound is raised by this factor to allow for rounding errors.
_UNMODELLED_MARGIN = 1.01


class Verdict(NamedTuple):
    """What a simulation shows of some sizes. The SNR is that of the worst output."""

    snr: float
    overflowing: list[Word]


class Fit(NamedTuple):
    """The final sizes of a graph's words.

    Attributes:
        model: Their round-off noise, if it can be predicted.
        bounds: The size that each signal must hold.
        proves_l1: Whether the bounds are L1 bounds that include the worst rounding errors.
    """

    sizes: Sizes
    model: NoiseModel | None
    bounds: dict[Word, float]
    proves_l1: bool = False


class Sizing:
    """The range of each word of a graph, and the formats that follow from it.

    Args:
        template: A format with the rounding and the overflow rule that the signals get.
        outputs: Those whose SNR counts.

    Attributes:
        scaling: The one in use, which is "seen" if none was asked for and no norm exists.
        reference: The floating-point graph's outputs on the test data.
        peaks, bounds: For each signal, its greatest size on that data, and the size it must hold.
        inner_signals: All signals but those of the inputs.
        input_limits: The greatest size of each input.
        zero_input_peaks: How far sources and initial values alone drive each signal.
    """

    def __init__(
        self,
        placement: WordPlacement,
        scaling: str | None,
        input_max: float | None,
        headroom: int,
        template: Format,
        outputs: Iterable[str],
    ) -> None:
        self.placement = placement
        self.test = placement.test
        self.notes: list[str] = []
        self._template = template
        self._options = (scaling, input_max, headroom, template)
        input_words = placement.input_words.values()
        self.inner_signals = [word for word in placement.signals if word not in input_words]
        self._verdicts: dict[tuple[Size, ...], Verdict] = {}
        self._ports = [port for word in placement.signals for port in word.ports]

        netlist = placement.netlist
        seen, ideal = self.test.observe(self._ports, list(outputs))
        self.reference = Reference(ideal)
        self.peaks = {word: max(seen[port] for port in word.ports) for word in placement.signals}
        self.input_limits = {name: self._input_limit(name, input_max) for name in netlist.inputs}
        self.zero_input_peaks = dict.fromkeys(self._ports, 0.0)

        norms = self._norms(scaling)
        self.has_no_norms = norms is None and scaling != "seen"
        if norms is None:
            self.scaling = "seen"
            # Test noise takes only half of an input's range.
            margin = 2 if self.test.noise_inputs else 1
            self.bounds = {word: size * margin for word, size in self.peaks.items()}
        else:
            self.scaling = scaling or "l1"
            self.bounds = {word: self._bound(word, norms) for word in placement.signals}
        for word in self.inner_signals:
            # An oscillator needs no margin, and a slow one may not reach its peak in the test.
            if known_peak := oscillator_peak(netlist.instances[word.name]):
                self.bounds[word] = known_peak
        self._integer_bits = {
            word: exponent_above(bound) + headroom for word, bound in self.bounds.items()
        }
        for name, word in placement.input_words.items():
            if self.scaling != "seen" or input_max or name in self.test.noise_inputs:
                self.bounds[word] = self.input_limits[name]
                self._integer_bits[word] = math.ceil(math.log2(self.input_limits[name]))

    def alike(self, test: Stimulus) -> Sizing:
        """Return the sizing of another graph with the same options."""
        return Sizing(WordPlacement(test), *self._options, test.netlist.outputs)

    def _norms(self, scaling: str | None) -> dict[str, dict[Port, Norms]] | None:
        """Return the norms from each input, or None if the ranges seen must serve instead."""
        if scaling == "seen":
            return None
        silence = {
            name: np.broadcast_to(np.zeros_like(x[:1]), x.shape)
            for name, x in self.test.data.items()
        }
        try:
            self.zero_input_peaks, _ = self.test.observe(self._ports, data=silence)
            return input_norms(self.test, self._ports, any(self.zero_input_peaks.values()))
        except FlowError as error:
            reason = f"block '{error.block}': {error.problem}" if error.block else error.problem
        if scaling:
            raise FlowError(
                f"scaling by '{scaling}' needs a linear, stable graph ({reason})",
                "Scale by 'seen', with an input that reaches the largest levels.",
            )
        self.notes.append(f"no norm bounds the signals ({reason}), so louder input may overflow")
        return None

    def _input_limit(self, name: str, input_max: float | None) -> float:
        """Return the greatest size of an input: by default all that its word can hold."""
        seen = peak(self.test.data[name])
        if input_max:
            return max(input_max, seen)
        word = integer_inputs.input_word(self.placement.netlist, name)
        return full_scale(word) if word else 2.0 ** max(exponent_above(seen), 0)

    def _bound(self, word: Word, norms: dict[str, dict[Port, Norms]]) -> float:
        """Return a norm's bound, on top of what sources and initial values do by themselves."""
        bounds = []
        for port in word.ports:
            driven = sum(
                self.input_limits[name] * float(getattr(reached[port], self.scaling))
                for name, reached in norms.items()
                if port in reached
            )
            bounds.append(self.zero_input_peaks[port] + driven)
        return max(bounds)

    def sizes(self, lengths: Lengths) -> Sizes:
        """Return the words with their binary points where their values or bounds put them."""
        sizes = {}
        for word, bits in lengths.items():
            if word.values:
                sizes[word] = coefficient_size(word, bits)
            else:
                sizes[word] = Size(bits, self._integer_bits[word])
        return sizes

    def signal_formats(self, sizes: Sizes) -> dict[Word, Format]:
        return {
            word: replace(self._template, bits=sizes[word].bits, frac=sizes[word].frac)
            for word in self.placement.signals
        }

    def graph(self, sizes: Sizes, trim: bool = False) -> Graph:
        coefficients = self.placement.coefficient_formats(sizes, trim)
        return self.placement.build(self.signal_formats(sizes), coefficients)

    def verdict(self, sizes: Sizes) -> Verdict:
        key = tuple(sizes[word] for word in self.placement.words)
        if key not in self._verdicts:
            meter = SnrMeter(self.reference)
            for result in self.test.chunks(self.graph(sizes), nonfinite="ignore"):
                meter.add(result)
            counts = result.counts
            overflowing = [
                word for word in self.placement.signals if "overflows" in counts.get(word.name, ())
            ]
            self._verdicts[key] = Verdict(meter.worst(), overflowing)
        return self._verdicts[key]

    def without_overflow(self, sizes: Sizes, words: Iterable[Word]) -> Sizes:
        """Move the points of some words, keeping their lengths, until they hold the test data."""
        movable = set(words)
        fitted = dict(sizes)
        for _ in range(_ATTEMPTS):
            overflowing = [word for word in self.verdict(fitted).overflowing if word in movable]
            if not overflowing:
                return fitted
            for word in overflowing:
                bits, integer_bits = fitted[word]
                fitted[word] = Size(bits, max(integer_bits + 1, exponent_above(self.peaks[word])))
        return sizes

    def trial(self, lengths: Lengths) -> float:
        """Return the SNR of some word lengths; an overflow that cannot be cured makes it -inf."""
        verdict = self.verdict(self.without_overflow(self.sizes(lengths), self.placement.signals))
        return -math.inf if verdict.overflowing else verdict.snr

    def _noise_model(self, sizes: Sizes) -> NoiseModel | None:
        """Return the noise model, if the graph is linear, on one clock, and rounds real scalars."""
        placement = self.placement
        netlist = placement.netlist
        types = [netlist.type_of(port) for port in [*self._ports, *map(Port, netlist.inputs)]]
        if any(kind.complex or kind.shape for kind in types):
            return None
        if len(placement.signals) > _MODELLED_WORDS:
            return None
        try:
            return NoiseModel(placement.elaborated(self.graph(sizes, trim=True)), self.test.data)
        except FlowError:
            return None

    def fit(self, bits: int) -> Fit:
        """Return the final sizes when every word has one length."""
        placement = self.placement
        sizes = self.sizes(dict.fromkeys(placement.words, bits))
        # The points that a norm has placed stay, so that an overflow under that norm is reported.
        movable = placement.signals if self.scaling == "seen" else placement.input_words.values()
        return self.with_rounding_margin(self.without_overflow(sizes, movable), grow=False)

    def fidelity(self, fit: Fit) -> Fidelity:
        """Return how closely the graph with some final sizes follows the original."""
        netlist = self.placement.elaborated(self.graph(fit.sizes))
        moved = movements(self.placement.netlist, netlist)
        return Fidelity.of(self.verdict(fit.sizes).snr, moved, self.breaks_l1(fit))

    def breaks_l1(self, fit: Fit) -> bool:
        """Return whether a graph that is scaled by its L1 bounds can overflow all the same."""
        if self.scaling != "l1" or fit.proves_l1:
            return False
        if fit.model is not None:
            return True  # no binary points were found that hold the worst rounding errors
        # Without a model of those errors, the loudest inputs have to show them.
        loudest = {}
        for name, x in self.test.data.items():
            loudest[name] = long_signals.spooled(_loudest_input(self.input_limits[name], len(x)))
        for result in self.test.chunks(self.graph(fit.sizes), loudest, nonfinite="ignore"):
            counts = result.counts
        return any("overflows" in counts.get(word.name, ()) for word in self.inner_signals)

    def with_rounding_margin(self, sizes: Sizes, grow: bool) -> Fit:
        """Make the L1 bound hold with the rounded coefficients and the worst rounding errors.

        A word that needs more range gets more bits if it may `grow`, and otherwise coarser steps.
        """
        first_model = self._noise_model(sizes)
        if self.scaling != "l1":
            return Fit(sizes, first_model, self.bounds)
        inner = self.inner_signals
        fitted, model = sizes, first_model
        # Coarser steps make larger errors, so the bounds are worked out again until they hold.
        for _ in range(_ATTEMPTS):
            if model is None:
                break
            norms = {name: norms_from(model.netlist, Port(name)) for name in self.input_limits}
            bounds = {word: self._bound(word, norms) + model.worst(word.ports[0]) for word in inner}
            if not all(map(math.isfinite, bounds.values())):
                break
            wider = _widened(fitted, bounds, grow)
            if wider == fitted:
                return Fit(fitted, model, self.bounds | bounds, proves_l1=True)
            fitted, model = wider, self._noise_model(wider)
        bounds = {word: _UNMODELLED_MARGIN * self.bounds[word] for word in inner}
        fitted = _widened(sizes, bounds, grow)
        if fitted == sizes:
            return Fit(sizes, first_model, self.bounds)
        return Fit(fitted, self._noise_model(fitted), self.bounds)


def _loudest_input(limit: float, count: int) -> Iterator[Array]:
    """Yield in pieces a quarter each of -limit, of limit, of alternating and of random signs."""
    random = np.random.default_rng(0)
    quarters = np.cumsum([(count + 3 - k) // 4 for k in range(3)])
    for span in long_signals.spans(count):
        n = np.arange(span.start, span.stop)
        alternating = 1.0 - 2 * ((n - quarters[1]) % 2)
        signs: Any = [-1.0, 1.0, alternating, random.choice([-1.0, 1.0], len(n))]
        yield limit * np.choose(np.searchsorted(quarters, n, "right"), signs)


def _widened(sizes: Sizes, bounds: dict[Word, float], grow: bool) -> Sizes:
    """Return the sizes with enough integer bits for some bounds."""
    wider = dict(sizes)
    for word, bound in bounds.items():
        bits, integer_bits = sizes[word]
        missing = exponent_above(bound) - integer_bits
        if bound and missing > 0:
            if grow:
                bits = min(bits + missing, LONGEST)
            wider[word] = Size(bits, integer_bits + missing)
    return wider
