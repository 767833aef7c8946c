"""The filters of rate converters, in one stage or several."""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np

from flowdsp import limits
from flowdsp.design.arguments import number, reals, whole, word
from flowdsp.design.coefficients import Array
from flowdsp.design.fir_filters import fir
from flowdsp.design.fir_order_search import kaiser_beta
from flowdsp.design.windows import window
from flowdsp.errors import FlowError, FrequencyError, brief

__all__ = ["Resampler", "Stage", "polyphase", "resampler"]

METHODS = ("kaiser", "window", "rectangular", "hann", "hamming", "blackman")
MAX_TAPS = 2**21

#: A ratio with a larger term than this is reached by polynomials, not by one huge filter,
_AWKWARD = 1000
#: from a signal that is oversampled this many times.
_FINE = 16


@dataclass(frozen=True, eq=False)
class Stage:
    """Up by `up`, a lowpass at the rate `fs`, and down by `down`.

    The taps have unit gain, so a converter that keeps the level multiplies them by `up`.
    """

    up: int
    down: int
    fs: float
    taps: Array
    passband: float | None = None
    stopband: float | None = None
    cutoff: float | None = None
    window: str | None = None

    @property
    def delay(self) -> float:
        """In seconds, if the taps are symmetric."""
        return (len(self.taps) - 1) / 2 / self.fs


@dataclass(frozen=True, eq=False)
class Resampler:
    """A conversion from the rate `fs` by the exact `ratio`.

    Where the stages do not make up the whole ratio, polynomial interpolation does the rest.
    """

    fs: float
    ratio: Fraction
    stages: tuple[Stage, ...]

    @property
    def rate(self) -> float:
        """Of the output, in Hz."""
        return float(self.ratio * Fraction(self.fs))

    @property
    def delay(self) -> float:
        """In seconds."""
        return sum(stage.delay for stage in self.stages)


def polyphase(taps: Any, branches: int) -> Array:
    """Return the rows h(k), h(k + branches), h(k + 2 branches), ..., filled up with zeros."""
    h = np.ravel(taps) if np.iscomplexobj(taps) else reals("taps", taps).ravel()
    count = whole("branches", branches, 1, MAX_TAPS)
    return np.pad(h, (0, -len(h) % count)).reshape(-1, count).T


def resampler(
    fs: float,
    to: float | None = None,
    *,
    up: int | None = None,
    down: int | None = None,
    passband: float | None = None,
    ripple: float = 0.1,
    atten: float = 100,
    method: str = "kaiser",
    stages: Any = None,
) -> Resampler:
    """Design a rate converter. Its stopband begins at half the lower of the two rates.

    Args:
        to, up, down: The new rate in Hz, or the ratio. A list of stages needs neither.
        passband: The band to keep, in Hz; by default 90 % of half the lower rate.
        ripple, atten: In dB, for all stages together.
        method: "kaiser" measures each filter and lengthens it until it meets the specification,
            with a delay of whole output samples. "window", or a window's name, gives the
            textbook's estimate, which may fall short.
        stages: "auto" for the cheapest factors, or a list of ``[up, down]`` pairs. Plain factors
            in the list go down, unless the ratio given goes up.
    """
    fs, method = number("fs", fs), word("method", method, METHODS)
    ripple, atten = number("ripple", ripple, high=20), number("atten", atten, high=250)
    given = ratio_of(fs, to, up, down)
    steps = None if stages is None or isinstance(stages, str) else _listed(stages, given)
    ratio = given if steps is None else math.prod(steps, start=Fraction(1))
    if ratio is None:
        raise FlowError("nothing gives the new rate", "Give 'to' in Hz, or 'up' and 'down'.")
    edge = fs * min(float(ratio), 1) / 2
    band = 0.9 * edge if passband is None else number("passband", passband)
    if steps is None:
        auto = stages is not None and word("stages", stages, ["auto"])
        steps = _cheapest(ratio, min(band / edge, 0.999), atten) if auto else [ratio]
        if any(_is_awkward(step) for step in steps):
            steps = _before_polynomials(ratio)
    steps = [step for step in steps if step != 1]
    rates = [fs * float(math.prod(steps[:k], start=Fraction(1))) for k in range(len(steps) + 1)]
    edge = min(edge, min(rates) / 2)
    if band >= edge:
        raise FrequencyError(
            f"a band of {band:g} Hz does not fit through the rate of {2 * edge:g} Hz",
            "Lower 'passband'" + ", or put the stages that go up first" * (len(steps) > 1) + ".",
        )
    each = 20 * math.log10(1 + (10 ** (ripple / 20) - 1) / max(len(steps), 1))
    made, late = [], 0
    for step, before, after in zip(steps, rates, rates[1:], strict=False):
        up, down = step.as_integer_ratio()
        # What folds to above the final band does no harm: another stage takes it out.
        stop = min(before, after) - edge
        if min(rates) > 2 * edge and after == rates[-1]:
            stop = edge  # polynomials follow, and they filter nothing
        if method == "kaiser":
            made.append(_kaiser(up, down, before * up, band, stop, each, atten, late * up % down))
            late = (late * up + len(made[-1].taps) // 2) // down
        else:
            stop = min(stop, min(before, after) / 2) if up > 1 else stop
            made.append(_textbook(up, down, before * up, band, stop, each, atten, method))
    return Resampler(fs, ratio, tuple(made))


def ratio_of(fs: float, to: float | None, up: int | None, down: int | None) -> Fraction | None:
    """Return the ratio of the rates, however it is given."""
    if up is not None or down is not None:
        if to is not None:
            raise FlowError("both 'to' and a factor give the new rate", "Keep one of them.")
        terms = (("up", up), ("down", down))
        return Fraction(*(whole(k, 1 if n is None else n, 1, limits.RATE_RATIO) for k, n in terms))
    if to is None:
        return None
    exact = Fraction(number("to", to)) / Fraction(fs)
    near = min(exact, 1 / exact).limit_denominator(limits.RATE_RATIO // (2 * _FINE))
    if not near:
        raise FrequencyError(f"{to:g} Hz is too far from {fs:g} Hz", "Check the two rates.")
    return near if exact <= 1 else 1 / near


def _listed(stages: Any, ratio: Fraction | None) -> list[Fraction]:
    if not isinstance(stages, list | tuple | np.ndarray) or not 0 < len(stages) <= 32:
        raise FlowError(
            f"'stages' cannot be {brief(stages)}", "Give auto, [10, 3] or [[4, 3], [8, 7]]."
        )
    steps = []
    for stage in stages:
        terms = [whole("stages", n, 1, limits.RATE_RATIO) for n in reals("stages", stage).flat]
        if len(terms) not in (1, 2):
            raise FlowError(f"a stage cannot be {brief(stage)}", "Give a factor, or [up, down].")
        step = Fraction(*terms)
        steps.append(step if len(terms) == 2 or (ratio or 0) > 1 else 1 / step)
    if ratio not in (None, product := math.prod(steps)):
        raise FlowError(
            f"the stages change the rate by {product}, not by {ratio}", "Change their factors."
        )
    return steps


def _is_awkward(step: Fraction) -> bool:
    low, high = sorted(step.as_integer_ratio())
    return low > 1 and high > _AWKWARD


def _before_polynomials(ratio: Fraction) -> list[Fraction]:
    """Return stages that leave the narrower band oversampled `_FINE` times or more."""
    coarse = max(math.floor(1 / (_FINE * ratio)), 1)
    return [Fraction(1, coarse), Fraction(max(math.ceil(_FINE * min(float(ratio * coarse), 1)), 2))]


def _kaiser_length(atten: float, width: float) -> float:
    """Return Kaiser's estimate of the order, for a transition of `width` cycles a sample."""
    return max(atten - 7.95, 13) / (14.357 * width)


def _cheapest(ratio: Fraction, share: float, atten: float) -> list[Fraction]:
    """Return the stages with the least work, as a shortest path through the rates between.

    The work is the multiplications for one sample at the higher rate, one more for each sample
    that a stage gives, and a hundredth for each coefficient stored.
    """
    ups, downs = (
        {d for k in range(1, math.isqrt(n) + 1) if n % k == 0 for d in (k, n // k)}
        for n in ratio.as_integer_ratio()
    )
    edge, top = min(float(ratio), 1) / 2, max(float(ratio), 1)
    places = [(u, d) for u in sorted(ups) for d in sorted(downs) if u / d >= 2 * edge]
    ways: nx.DiGraph[tuple[int, int]] = nx.DiGraph()
    ways.add_nodes_from(places)
    for k, (u, d) in enumerate(places):
        for later in places[k + 1 :]:
            if later[0] % u == later[1] % d == 0:
                up, before, after = later[0] // u, u / d, later[0] / later[1]
                width = min(before, after) - edge - share * edge
                taps = _kaiser_length(atten, width / (before * up))
                ways.add_edge((u, d), later, work=(taps / up + 1) * after / top + taps / 100)
    path = nx.shortest_path(ways, (1, 1), ratio.as_integer_ratio(), weight="work")
    return [Fraction(*b) / Fraction(*a) for a, b in itertools.pairwise(path)]


def _check_length(length: float) -> None:
    if length > MAX_TAPS:
        raise FlowError(
            f"the filter would need {length:.3g} taps, and the limit is {MAX_TAPS}",
            "Use stages: auto, or lower 'passband' or 'atten'.",
        )


def _shortfall(h: Array, low: float, high: float, ripple: float, atten: float) -> float:
    """Return by how many dB symmetric taps miss a specification; edges are in cycles a sample."""
    size = 1 << (8 * len(h)).bit_length()
    gain = abs(np.fft.rfft(h, size))
    half = h[len(h) // 2 :]
    angles, steps = 2 * np.pi * np.arange(len(half)), np.linspace(0, 2 / len(h), 64)

    def closely(frequencies: Array) -> list[float]:
        inside = np.clip(frequencies, 0, 0.5)
        return [abs(2 * np.sum(half * np.cos(f * angles)) - half[0]) for f in inside]

    # The lobes beside the transition band are the highest and the narrowest.
    leak = np.append(gain[math.ceil(high * size) :], closely(high + steps)).max()
    error = abs(np.append(gain[: int(low * size) + 1], closely(low - steps)) - 1).max()
    worst = max(leak * 10 ** (atten / 20), error / (1 - 10 ** (-ripple / 20)))
    return 20 * math.log10(worst) + 0.1


@functools.lru_cache(maxsize=32)
def _kaiser(
    up: int, down: int, fs: float, low: float, high: float, ripple: float, atten: float, late: int
) -> Stage:
    """Return the stage whose delay, with `late` more of its samples, is whole output samples."""
    cutoff, aim = (low + high) / 2, max(atten, -20 * math.log10(10 ** (ripple / 20) - 1), 21)
    while aim < 290:
        half = math.ceil(_kaiser_length(aim, (high - low) / fs) / 2)
        half += -(half + late) % down
        _check_length(2 * half + 1)
        h = np.sinc(2 * cutoff / fs * np.arange(-half, half + 1))
        h *= window("kaiser", len(h), beta=kaiser_beta(aim))
        h /= h.sum()
        if (missing := _shortfall(h, low / fs, high / fs, ripple, atten)) <= 0:
            h.flags.writeable = False
            return Stage(up, down, fs, h, low, high, cutoff, "kaiser")
        aim += min(max(missing / 2, 0.25), 3)
    raise FlowError("double precision cannot meet this specification", "Lower 'atten'.")


def _textbook(
    up: int, down: int, fs: float, low: float, high: float, ripple: float, atten: float, method: str
) -> Stage:
    edges: dict[str, Any] = {"passband": low, "stopband": high, "ripple": ripple, "atten": atten}
    made = fir("lowpass", fs, method=method, estimate=True, **edges)
    return Stage(up, down, fs, made.b, low, high, (low + high) / 2, made.window)


def windowed_sinc(fs: float, length: int, cutoff: float, method: str) -> Array:
    """Return a lowpass of a given length; a method that names no fixed window means hamming."""
    shape = "hamming" if method in ("kaiser", "window") else method
    return fir("lowpass", fs, taps=length, cutoff=cutoff, window=shape).b
