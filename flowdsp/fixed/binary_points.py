"""From word lengths to formats: placing each binary point, and trying the result."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from flowdsp.analysis import measures
from flowdsp.analysis.linear.norms import Norms, norms_from
from flowdsp.engine import integer_inputs
from flowdsp.engine.result import Result
from flowdsp.errors import FlowError
from flowdsp.fixed import signal_levels
from flowdsp.fixed.roundoff_noise import NoiseModel
from flowdsp.fixed.word_length_search import LONGEST, Lengths
from flowdsp.fixed.word_placement import Layout, Size, Sizes, Word, above, coefficient_size, parts
from flowdsp.ir.formats import Format
from flowdsp.ir.types import SignalType
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Port

#: The noise model follows each word to every other, so it is kept to this many.
_MODELLED_WORDS = 64
#: How often binary points are moved before an overflow is left to be reported.
_ATTEMPTS = 4


class Sizing:
    """Knows the range of each word of a layout.

    Attributes:
        scaling: The one in use, which is "seen" if none was asked for and no norm exists.
        reference: The floating-point graph's outputs on the test data.
        peaks, bounds: For each signal, its greatest size on that data, and the size it must hold.
    """

    def __init__(
        self,
        layout: Layout,
        scaling: str | None,
        input_max: float | None,
        headroom: int,
        style: Format,
        outputs: Iterable[str],
    ) -> None:
        self.layout, self.test, self.style, self.headroom = layout, layout.test, style, headroom
        self.notes: list[str] = []
        self.verdicts: dict[tuple[Size, ...], tuple[float, list[Word]]] = {}
        test, netlist = self.test, layout.netlist
        ports = [port for word in layout.signals for port in word.ports]
        seen = signal_levels.watch(test, [*ports, *netlist.outputs.values()])
        self.reference = {name: seen[netlist.outputs[name]] for name in outputs}
        self.peaks = {w: max(signal_levels.peak(seen[p]) for p in w.ports) for w in layout.signals}
        self.limits = {name: self._limit(name, input_max) for name in netlist.inputs}
        self.free = dict.fromkeys(ports, 0.0)
        self.scaling = scaling or "l1"
        try:
            norms = {} if scaling == "seen" else self._norms(ports)
        except FlowError as error:
            reason = f"block '{error.block}': {error.problem}" if error.block else error.problem
            if scaling:
                raise FlowError(
                    f"scaling by '{scaling}' needs a linear, stable graph ({reason})",
                    "Scale by 'seen', with an input that reaches the largest levels.",
                ) from None
            self.scaling, norms = "seen", {}
            self.notes.append(
                f"no norm bounds the signals ({reason}), so louder input may overflow"
            )
        if self.scaling == "seen":
            # Test noise takes only half of an input's range.
            self.bounds = {w: size * (2 if test.noisy else 1) for w, size in self.peaks.items()}
        else:
            self.bounds = {word: self._bound(word, norms) for word in layout.signals}
        self.tops = {word: above(bound) + headroom for word, bound in self.bounds.items()}
        for name, word in layout.entries.items():
            if self.scaling != "seen" or input_max or name in test.noisy:
                self.bounds[word] = self.limits[name]
                self.tops[word] = math.ceil(math.log2(self.limits[name]))

    def _norms(self, ports: list[Port]) -> dict[str, dict[Port, Norms]]:
        silence = {name: np.zeros_like(x) for name, x in self.test.data.items()}
        self.free = {
            p: signal_levels.peak(y)
            for p, y in signal_levels.watch(self.test, ports, silence).items()
        }
        return signal_levels.input_norms(self.test, ports, any(self.free.values()))

    def _limit(self, name: str, input_max: float | None) -> float:
        """Return the greatest size of an input: by default all that its word can hold."""
        seen, word = (
            signal_levels.peak(self.test.data[name]),
            integer_inputs.input_word(self.layout.netlist, name),
        )
        if input_max:
            return max(input_max, seen)
        return math.ldexp(-word.low, -word.frac) if word else 2.0 ** max(above(seen), 0)

    def _bound(self, word: Word, norms: dict[str, dict[Port, Norms]]) -> float:
        """Return a norm's bound, on top of what sources and initial values do by themselves."""
        return max(
            self.free[port]
            + sum(
                self.limits[name] * float(getattr(found[port], self.scaling))
                for name, found in norms.items()
                if port in found
            )
            for port in word.ports
        )

    def sizes(self, lengths: Lengths) -> Sizes:
        return {
            word: coefficient_size(word, bits) if word.values else Size(bits, self.tops[word])
            for word, bits in lengths.items()
        }

    def signal_formats(self, sizes: Sizes) -> dict[Word, Format]:
        rounding, overflow = self.style.rounding, self.style.overflow
        signals = ((word, sizes[word]) for word in self.layout.signals)
        return {word: Format(size.bits, size.frac, rounding, overflow) for word, size in signals}

    def graph(self, sizes: Sizes, trim: bool = False) -> Graph:
        return self.layout.build(self.signal_formats(sizes), self.layout.formats(sizes, trim))

    def snrs(self, result: Result) -> dict[str, float]:
        """Return the SNR of each output that counts; one that should be silent has none."""
        return {
            name: measures.snr(parts(y), parts(result[name]))
            if np.isfinite(result[name]).all()
            else -math.inf
            for name, y in self.reference.items()
            if y.any()
        }

    def _verdict(self, sizes: Sizes) -> tuple[float, list[Word]]:
        """Return the worst output's SNR and the words that overflow."""
        key = tuple(sizes[word] for word in self.layout.words)
        if key not in self.verdicts:
            result = self.test.run(self.graph(sizes), nonfinite="ignore")
            spilled = [
                w for w in self.layout.signals if "overflows" in result.counts.get(w.name, ())
            ]
            self.verdicts[key] = min(self.snrs(result).values(), default=math.inf), spilled
        return self.verdicts[key]

    def without_overflow(self, sizes: Sizes, words: Iterable[Word]) -> Sizes:
        """Move the points of some words, keeping their lengths, until they hold the test data."""
        free, fitted = set(words), dict(sizes)
        for _ in range(_ATTEMPTS):
            spilled = [word for word in self._verdict(fitted)[1] if word in free]
            if not spilled:
                return fitted
            for word in spilled:
                top = max(fitted[word].top + 1, above(self.peaks[word]))
                fitted[word] = fitted[word]._replace(top=top)
        return sizes

    def trial(self, lengths: Lengths) -> float:
        """Return the SNR of some word lengths; an overflow that cannot be cured makes it -inf."""
        snr, spilled = self._verdict(
            self.without_overflow(self.sizes(lengths), self.layout.signals)
        )
        return -math.inf if spilled else snr

    def model(self, sizes: Sizes) -> NoiseModel | None:
        """Return the noise model, if the graph is linear, on one clock, and rounds real scalars."""
        netlist, signals = self.layout.netlist, self.layout.signals
        ports = [*(port for word in signals for port in word.ports), *map(Port, netlist.inputs)]
        scalars = all(
            netlist.type_of(port)._replace(number=SignalType().number) == SignalType()
            for port in ports
        )
        if not scalars or len(signals) > _MODELLED_WORDS:
            return None
        try:
            return NoiseModel(self.layout.elaborated(self.graph(sizes, trim=True)), self.test.data)
        except FlowError:
            return None

    def guaranteed(self, sizes: Sizes, grow: bool) -> tuple[Sizes, NoiseModel | None]:
        """Make the L1 bound hold with the rounded coefficients and the worst rounding errors.

        A word that needs more range gets more bits if it may `grow`, and otherwise coarser steps.
        """
        first, fitted = self.model(sizes), dict(sizes)
        if self.scaling != "l1":
            return sizes, first
        inner = [word for word in self.layout.signals if word not in self.layout.entries.values()]
        model = first
        for _ in range(_ATTEMPTS):
            if model is None:
                break
            norms = {name: norms_from(model.netlist, Port(name)) for name in self.limits}
            bounds = {w: self._bound(w, norms) + model.worst(w.ports[0]) for w in inner}
            if not all(map(math.isfinite, bounds.values())):
                break
            before, fitted = fitted, _widened(fitted, bounds, grow)
            if fitted == before:
                self.bounds |= bounds
                return fitted, model
            model = self.model(fitted)
        self.notes.append("the bounds leave out the rounding errors, and allow them 1 % instead")
        fitted = _widened(sizes, {word: 1.01 * self.bounds[word] for word in inner}, grow)
        return fitted, first if fitted == sizes else self.model(fitted)


def _widened(sizes: Sizes, bounds: dict[Word, float], grow: bool) -> Sizes:
    wider = dict(sizes)
    for word, bound in bounds.items():
        bits, top = sizes[word]
        if bound and (extra := above(bound) - top) > 0:
            wider[word] = Size(min(bits + extra * grow, LONGEST), top + extra)
    return wider
