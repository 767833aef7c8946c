"""From two sample rates and a specification to the filters of a rate converter, stage by stage."""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.decibels import decibels
from flowdsp.design.arguments import number, reals, whole, word
from flowdsp.design.coefficients import Array
from flowdsp.design.fir_estimates import kaiser_beta
from flowdsp.design.fir_filters import fir
from flowdsp.design.windows import window
from flowdsp.errors import FlowError, FrequencyError, brief, counted

__all__ = ["Resampler", "ResamplerStage", "Stage", "polyphase", "resampler"]

METHODS = ("kaiser", "window", "rectangular", "hann", "hamming", "blackman")
MAX_TAPS = 2**21

_MAX_STAGES = 32
#: A ratio with a larger term than this is reached by interpolation, not by one huge filter.
_MAX_RATIO_TERM = 1000
#: The interpolating polynomials work on a signal that is oversampled this many times.
_OVERSAMPLING = 16


@dataclass(frozen=True, eq=False)
class ResamplerStage:
    """Up by `up`, a lowpass at the rate `fs`, and down by `down`.

    The taps have unit gain, so a converter that keeps the level multiplies them by `up`.

    Attributes:
        fs: The sample rate in Hz.
        taps: The taps of the lowpass filter.
        passband, stopband: The edges in Hz that the filter was designed for, if there were any.
        cutoff, window: The cutoff in Hz and the window, if it is a window design.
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
        """The delay in seconds, if the taps are symmetric."""
        return (len(self.taps) - 1) / 2 / self.fs


#: The name under which the class was released.
Stage = ResamplerStage


@dataclass(frozen=True, eq=False)
class Resampler:
    """A conversion from the rate `fs` by the exact `ratio`.

    Where the stages do not make up the whole ratio, polynomial interpolation does the rest.

    Attributes:
        fs: The sample rate in Hz.
        stages: The stages, in the order in which the signal passes them.
    """

    fs: float
    ratio: Fraction
    stages: tuple[ResamplerStage, ...]

    @property
    def rate(self) -> float:
        """The sample rate of the output, in Hz."""
        return float(self.ratio * Fraction(self.fs))

    @property
    def delay(self) -> float:
        """The delay of all stages together, in seconds."""
        return sum(stage.delay for stage in self.stages)


def polyphase(taps: Any, branches: int) -> Array:
    """Return the rows h(k), h(k + branches), h(k + 2 branches), ..., filled up with zeros.

    Args:
        taps: The taps h of an FIR filter.
        branches: The number of polyphase branches.
    """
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
        fs: The sample rate of the input, in Hz.
        to, up, down: The new rate in Hz, or the ratio. A list of stages needs neither.
        passband: The band to keep, in Hz; by default 90 % of half the lower rate.
        ripple, atten: The passband ripple and the stopband attenuation in dB, for all stages
            together.
        method: "kaiser" measures each filter and lengthens it until it meets the specification,
            with a delay of whole output samples. "window", or a window's name, gives the
            textbook's estimate, which may fall short.
        stages: "auto" for the cheapest factors, a number for the cheapest in that many stages, or
            a list of ``[up, down]`` pairs. Plain factors in the list go down, unless the ratio
            given goes up.
    """
    fs = number("fs", fs)
    method = word("method", method, METHODS)
    ripple = number("ripple", ripple, high=20)
    atten = number("atten", atten, high=250)
    given = ratio_of(fs, to, up, down)
    steps = None if stages is None or np.isscalar(stages) else _listed_stages(stages, given)
    ratio = given if steps is None else math.prod(steps, start=Fraction(1))
    if ratio is None:
        raise FlowError("nothing gives the new rate", "Give 'to' in Hz, or 'up' and 'down'.")
    edge = fs * min(float(ratio), 1) / 2
    band = 0.9 * edge if passband is None else number("passband", passband)
    if steps is None:
        steps = [ratio]
        if stages is not None:
            steps = _cheapest_stages(ratio, min(band / edge, 0.999), atten, _stage_count(stages))
        if any(_needs_polynomials(step) for step in steps):
            steps = _before_polynomials(ratio)
    steps = [step for step in steps if step != 1]
    rates = [fs * float(math.prod(steps[:k], start=Fraction(1))) for k in range(len(steps) + 1)]
    edge = min(edge, min(rates) / 2)
    if band >= edge:
        reorder = ", or put the stages that go up first" if len(steps) > 1 else ""
        raise FrequencyError(
            f"a band of {band:g} Hz does not fit through the rate of {2 * edge:g} Hz",
            f"Lower 'passband'{reorder}.",
        )
    return Resampler(fs, ratio, _design_stages(steps, rates, band, edge, ripple, atten, method))


def _design_stages(
    steps: list[Fraction],
    rates: list[float],
    band: float,
    edge: float,
    ripple: float,
    atten: float,
    method: str,
) -> tuple[ResamplerStage, ...]:
    """Return a filter for each step from one rate to the next.

    Together they pass 0 to `band` and stop what lies above `edge`. They share the ripple equally.
    """
    stage_ripple = decibels(1 + (10 ** (ripple / 20) - 1) / max(len(steps), 1))
    designed = []
    delay = 0  # Of the stages so far, in samples at their output.
    for step, before, after in zip(steps, rates, rates[1:], strict=False):
        up, down = step.as_integer_ratio()
        # What folds to above the final band does no harm: another stage takes it out.
        stop = min(before, after) - edge
        if min(rates) > 2 * edge and after == rates[-1]:
            stop = edge  # Polynomial interpolation follows, and it filters nothing.
        if method == "kaiser":
            offset = delay * up % down
            stage = _kaiser_stage(up, down, before * up, band, stop, stage_ripple, atten, offset)
            delay = (delay * up + len(stage.taps) // 2) // down
        else:
            if up > 1:
                stop = min(stop, min(before, after) / 2)
            stage = _textbook_stage(up, down, before * up, band, stop, stage_ripple, atten, method)
        designed.append(stage)
    return tuple(designed)


def ratio_of(fs: float, to: float | None, up: int | None, down: int | None) -> Fraction | None:
    """Return the ratio of the rates, however it is given."""
    if up is not None or down is not None:
        if to is not None:
            raise FlowError("both 'to' and a factor give the new rate", "Keep one of them.")
        up = 1 if up is None else whole("up", up, 1, limits.RATE_RATIO)
        down = 1 if down is None else whole("down", down, 1, limits.RATE_RATIO)
        return Fraction(up, down)
    if to is None:
        return None
    exact = Fraction(number("to", to)) / Fraction(fs)
    near = min(exact, 1 / exact).limit_denominator(limits.RATE_RATIO // (2 * _OVERSAMPLING))
    if not near:
        raise FrequencyError(f"{to:g} Hz is too far from {fs:g} Hz", "Check the two rates.")
    return near if exact <= 1 else 1 / near


def _stage_count(stages: Any) -> int | None:
    """Return how many stages are asked for, or None for "auto"."""
    if isinstance(stages, str):
        word("stages", stages, ["auto"])
        return None
    return whole("stages", stages, 1, _MAX_STAGES)


def _listed_stages(stages: Any, ratio: Fraction | None) -> list[Fraction]:
    if not isinstance(stages, list | tuple | np.ndarray) or not 0 < len(stages) <= _MAX_STAGES:
        raise FlowError(
            f"'stages' cannot be {brief(stages)}",
            "Give auto, a number, [10, 3] or [[4, 3], [8, 7]].",
        )
    goes_up = ratio is not None and ratio > 1
    steps = []
    for stage in stages:
        terms = [whole("stages", n, 1, limits.RATE_RATIO) for n in reals("stages", stage).flat]
        if len(terms) not in (1, 2):
            raise FlowError(f"a stage cannot be {brief(stage)}", "Give a factor, or [up, down].")
        step = Fraction(*terms)
        steps.append(step if len(terms) == 2 or goes_up else 1 / step)
    product = math.prod(steps)
    if ratio is not None and ratio != product:
        raise FlowError(
            f"the stages change the rate by {product}, not by {ratio}", "Change their factors."
        )
    return steps


def _needs_polynomials(step: Fraction) -> bool:
    low, high = sorted(step.as_integer_ratio())
    return low > 1 and high > _MAX_RATIO_TERM


def _before_polynomials(ratio: Fraction) -> list[Fraction]:
    """Return stages that leave the narrower band oversampled `_OVERSAMPLING` times or more."""
    down = max(math.floor(1 / (_OVERSAMPLING * ratio)), 1)
    up = max(math.ceil(_OVERSAMPLING * min(float(ratio * down), 1)), 2)
    return [Fraction(1, down), Fraction(up)]


def _kaiser_order(atten: float, width: float) -> float:
    """Return Kaiser's estimate of the order, for a transition of `width` cycles a sample."""
    return max(atten - 7.95, 13) / (14.357 * width)


def _divisors(n: int) -> list[int]:
    small = [k for k in range(1, math.isqrt(n) + 1) if n % k == 0]
    return sorted({*small, *(n // k for k in small)})


def _cheapest_stages(
    ratio: Fraction, share: float, atten: float, count: int | None
) -> list[Fraction]:
    """Return the stages with the least work, as a shortest path through the rates between.

    A node (u, d) is the rate u/d, where the input's is 1. The passband is `share` of half the lower
    rate. The work is the multiplications for one sample at the higher rate, one more for each
    sample that a stage gives, and a hundredth for each coefficient stored. With a `count`, the
    path has exactly that many steps.
    """
    import networkx as nx

    edge = min(float(ratio), 1) / 2
    higher_rate = max(float(ratio), 1)
    pairs = itertools.product(_divisors(ratio.numerator), _divisors(ratio.denominator))
    nodes = [(u, d) for u, d in pairs if u / d >= 2 * edge]
    graph: nx.DiGraph[tuple[int, int]] = nx.DiGraph()
    graph.add_nodes_from(nodes)
    for (u, d), (next_u, next_d) in itertools.combinations(nodes, 2):
        if next_u % u == 0 and next_d % d == 0:
            up = next_u // u
            before, after = u / d, next_u / next_d
            width = min(before, after) - edge - share * edge
            taps = _kaiser_order(atten, width / (before * up))
            work = (taps / up + 1) * after / higher_rate + taps / 100
            graph.add_edge((u, d), (next_u, next_d), work=work)
    if count is None or ratio == 1:
        path = nx.shortest_path(graph, (1, 1), ratio.as_integer_ratio(), weight="work")
    else:
        path = _cheapest_path_of(count, graph.edges(data="work"), ratio)
    rates = [Fraction(u, d) for u, d in path]
    return [after / before for before, after in itertools.pairwise(rates)]


def _cheapest_path_of(count: int, edges: Any, ratio: Fraction) -> list[tuple[int, int]]:
    """Return the rates along the cheapest path of `count` edges (start, end, work) to the ratio."""
    usable = [e for e in edges if not _needs_polynomials(Fraction(*e[1]) / Fraction(*e[0]))]
    paths = {}
    # The work and the path of the best way to each rate, in as many steps as were taken so far.
    best = {(1, 1): (0.0, [(1, 1)])}
    for taken in range(1, _MAX_STAGES + 1):
        before, best = best, {}
        for start, end, work in usable:
            if start in before:
                way = (before[start][0] + work, [*before[start][1], end])
                best[end] = min(way, best.get(end, way))
        if ratio.as_integer_ratio() in best:
            paths[taken] = best[ratio.as_integer_ratio()][1]
    if count not in paths:
        possible = "".join(f"{taken}, " for taken in paths)
        raise FlowError(
            f"the ratio {ratio} cannot be split into {counted(count, 'stage')}",
            f"Set 'stages' to {possible}{'or ' if paths else ''}auto.",
        )
    return paths[count]


def _check_length(length: float) -> None:
    if length > MAX_TAPS:
        raise FlowError(
            f"the filter would need {length:.3g} taps, and the limit is {MAX_TAPS}",
            "Use stages: auto, or lower 'passband' or 'atten'.",
        )


def _shortfall(h: Array, low: float, high: float, ripple: float, atten: float) -> float:
    """Return by how many dB symmetric taps miss a specification; edges are in cycles a sample."""
    size = 2 ** (8 * len(h)).bit_length()
    gain = abs(np.fft.rfft(h, size))
    half = h[len(h) // 2 :]
    angles = 2 * np.pi * np.arange(len(half))
    steps = np.linspace(0, 2 / len(h), 64)

    def exact_gains(frequencies: Array) -> list[float]:
        inside = np.clip(frequencies, 0, 0.5)
        return [abs(2 * np.sum(half * np.cos(f * angles)) - half[0]) for f in inside]

    # The lobes beside the transition band are the highest and the narrowest.
    leak = np.append(gain[math.ceil(high * size) :], exact_gains(high + steps)).max()
    error = abs(np.append(gain[: int(low * size) + 1], exact_gains(low - steps)) - 1).max()
    worst = max(leak * 10 ** (atten / 20), error / (1 - 10 ** (-ripple / 20)))
    return float(decibels(worst)) + 0.1  # The 0.1 dB allows for peaks between the FFT's bins.


@functools.lru_cache(maxsize=32)
def _kaiser_stage(
    up: int, down: int, fs: float, low: float, high: float, ripple: float, atten: float, delay: int
) -> ResamplerStage:
    """Return a Kaiser-window stage, aiming at more attenuation until it is measured to suffice.

    Its own delay and `delay`, both in samples at `fs`, add up to whole output samples.
    """
    cutoff = (low + high) / 2
    aim = max(atten, -decibels(10 ** (ripple / 20) - 1), 21)
    while aim < 290:  # Beyond this many dB, rounding errors decide the stopband.
        half = math.ceil(_kaiser_order(aim, (high - low) / fs) / 2)
        half += -(half + delay) % down
        _check_length(2 * half + 1)
        h = np.sinc(2 * cutoff / fs * np.arange(-half, half + 1))
        h *= window("kaiser", len(h), beta=kaiser_beta(aim))
        h /= h.sum()
        missing = _shortfall(h, low / fs, high / fs, ripple, atten)
        if missing <= 0:
            h.flags.writeable = False
            return ResamplerStage(up, down, fs, h, low, high, cutoff, "kaiser")
        aim += min(max(missing / 2, 0.25), 3)
    raise FlowError("double precision cannot meet this specification", "Lower 'atten'.")


def _textbook_stage(
    up: int, down: int, fs: float, low: float, high: float, ripple: float, atten: float, method: str
) -> ResamplerStage:
    designed = fir(
        "lowpass",
        fs,
        method=method,
        passband=low,
        stopband=high,
        ripple=ripple,
        atten=atten,
        estimate=True,
    )
    return ResamplerStage(up, down, fs, designed.b, low, high, (low + high) / 2, designed.window)


def windowed_sinc(fs: float, length: int, cutoff: float, method: str) -> Array:
    """Return a lowpass of a given length; a method that names no fixed window means hamming."""
    shape = "hamming" if method in ("kaiser", "window") else method
    return fir("lowpass", fs, taps=length, cutoff=cutoff, window=shape).b
