"""Numbers that sum up a signal, and the expressions over them that summaries and sweeps use.

Time is axis 0. Levels and comparisons pool all channels; the measures of a tone give one number
for each channel. `skip` leaves out that many samples at the start, such as a filter's transient.
"""

from __future__ import annotations

import ast
import functools
import inspect
import math
import operator
from collections import ChainMap
from collections.abc import Callable, Container, Mapping
from typing import Any

import numpy as np

from flowdsp.analysis.tone_measures import (
    amplitude,
    enob,
    frequency,
    in_band,
    phase,
    samples_of,
    sfdr,
    sinad,
    thd,
)
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model import expression_functions, expressions, params

__all__ = [
    "amplitude",
    "bit_rate",
    "correlation",
    "count",
    "db",
    "energy",
    "enob",
    "entropy",
    "evaluate",
    "frequency",
    "lag",
    "last",
    "max_error",
    "mean",
    "mse",
    "peak",
    "phase",
    "psnr",
    "rms",
    "sfdr",
    "signals_in",
    "sinad",
    "snr",
    "std",
    "thd",
]


def mean(x: Any, skip: int = 0) -> Any:
    """Return the mean value."""
    return samples_of(x, skip).mean().item()


def std(x: Any, skip: int = 0) -> float:
    """Return the standard deviation: the RMS value without the mean."""
    return float(samples_of(x, skip).std())


def rms(x: Any, skip: int = 0, band: float | None = None, *, fs: float = 1) -> float:
    """Return the root of the mean square, with the mean in it; with a `band`, up to that in Hz."""
    if band is not None:
        return rms(in_band(x, skip, band, fs))
    return math.sqrt(np.mean(abs(samples_of(x, skip)) ** 2))


def energy(x: Any, skip: int = 0) -> float:
    """Return the sum of the squared magnitudes."""
    return float(np.sum(abs(samples_of(x, skip)) ** 2))


def peak(x: Any, skip: int = 0) -> float:
    """Return the greatest magnitude."""
    return float(abs(samples_of(x, skip)).max())


def last(x: Any) -> Any:
    """Return the last sample: a number, or an array for a frame or several channels."""
    final = samples_of(x)[-1]
    return final if final.ndim else final.item()


def count(x: Any, skip: int = 0) -> int:
    """Return how many samples are not 0."""
    return int(np.count_nonzero(samples_of(x, skip)))


def entropy(x: Any, skip: int = 0) -> float:
    """Return the bits a sample that an ideal code of its values, taken singly, would need."""
    counts = np.unique(samples_of(x, skip), return_counts=True)[1]
    return float(np.sum(counts / counts.sum() * np.log2(counts.sum() / counts)))


def bit_rate(x: Any, bits: float, *, fs: float = 1) -> float:
    """Return the bits a second, if each value of each channel takes `bits`."""
    each = params.read("bits", params.between(0, math.inf), bits, {})
    return float(samples_of(x)[0].size * each * params.read("fs", params.POSITIVE, fs, {}))


def db(ratio: Any) -> Any:
    """Return 20 log10 of the magnitude of an amplitude ratio; 0 gives -inf."""
    with np.errstate(divide="ignore"):
        level = 20 * np.log10(np.abs(ratio))
    return level if np.ndim(level) else float(level)


def _aligned(reference: Any, signal: Any, delay: int, skip: int) -> tuple[Any, Any]:
    """Return reference(n) and signal(n + delay), from n = skip for as long as both last."""
    delay = params.read("delay", params.integer(), delay, {})
    first = max(params.read("skip", params.integer(0), skip, {}), -delay)
    a, b = samples_of(reference, first), samples_of(signal, first + delay)
    a, b = (x[:, None] if x.ndim == 1 else x for x in (a[: len(b)], b[: len(a)]))
    if a.shape != b.shape and (1,) not in (a.shape[1:], b.shape[1:]):
        raise FlowError(
            f"samples of the shapes {a.shape[1:]} and {b.shape[1:]} cannot be compared",
            "Give two signals with the same frames and channels.",
        )
    a, b = np.broadcast_arrays(a.reshape(len(a), -1), b.reshape(len(b), -1))
    return a, b


def mse(reference: Any, signal: Any, delay: int = 0, skip: int = 0) -> float:
    """Return the mean of |signal(n + delay) - reference(n)|^2."""
    a, b = _aligned(reference, signal, delay, skip)
    return float(np.mean(abs(b - a) ** 2))


def max_error(reference: Any, signal: Any, delay: int = 0, skip: int = 0) -> float:
    """Return the greatest |signal(n + delay) - reference(n)|."""
    a, b = _aligned(reference, signal, delay, skip)
    return peak(b - a)


def snr(reference: Any, signal: Any, delay: int = 0, skip: int = 0) -> float:
    """Return 10 log10(sum reference(n)^2 / sum (signal(n + delay) - reference(n))^2), in dB.

    The sums run from n = skip for as long as both signals last. Equal signals give inf.
    """
    a, b = _aligned(reference, signal, delay, skip)
    return _above(rms(a), rms(b - a))


def psnr(reference: Any, signal: Any, peak: float = 255, delay: int = 0, skip: int = 0) -> float:
    """Return 10 log10(peak^2 / mse), in dB; `peak` is the greatest value that a sample can take."""
    top = params.read("peak", params.POSITIVE, peak, {})
    return _above(top, math.sqrt(mse(reference, signal, delay, skip)))


def _above(level: float, error: float) -> float:
    return float(db(level) - db(error)) if error else math.inf


def correlation(reference: Any, signal: Any, delay: int = 0, skip: int = 0) -> float:
    """Return Pearson's coefficient, from -1 to 1; it is 0 if either signal is constant."""
    a, b = (x - x.mean() for x in _aligned(reference, signal, delay, skip))
    scale = rms(a) * rms(b)
    return float(np.mean(a.conj() * b).real / scale) if scale else 0.0


def lag(reference: Any, signal: Any) -> int:
    """Return by how many samples the signal follows the reference: their correlation's peak."""
    a, b = (x.reshape(len(x), -1).mean(axis=1) for x in map(samples_of, (reference, signal)))
    size = 1 << (len(a) + len(b)).bit_length()
    match = abs(np.fft.ifft(np.fft.fft(b, size) * np.fft.fft(a, size).conj()))
    best = int(match.argmax())
    return best if best < len(b) else best - size


class _Trace:
    """A signal inside an expression. It keeps its rate through arithmetic and slices."""

    def __init__(self, samples: Any, fs: float) -> None:
        self.samples, self.fs = np.asarray(samples), fs
        self.shape = self.samples.shape

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return _Trace(self.samples[key], self.fs / abs(key.step or 1))
        return self.samples[key]

    def __len__(self) -> int:
        return len(self.samples)

    def __bool__(self) -> bool:
        raise ValueError("a signal is neither true nor false")


def _common_rate(values: Any) -> float | None:
    rates = sorted({x.fs for x in values if isinstance(x, _Trace)})
    if len(rates) > 1:
        raise FlowError(
            f"a measure joins signals at {rates[0]:.10g} Hz and {rates[-1]:.10g} Hz",
            "Measure signals of one rate; x[::4] takes every fourth sample.",
        )
    return rates[0] if rates else None


def _by_sample(function: Callable[..., Any], *operands: Any) -> _Trace:
    """Apply a NumPy function to signals and numbers, for as long as all the signals last."""
    traces = [x for x in operands if isinstance(x, _Trace)]
    length, axes = min(map(len, traces)), max(len(x.shape) for x in traces)
    arrays = [
        x.samples[:length].reshape(length, *x.shape[1:], *[1] * (axes - len(x.shape))) * 1.0
        if isinstance(x, _Trace)
        else x
        for x in operands
    ]
    return _Trace(function(*arrays), _common_rate(traces) or 1)


def _operator(function: Callable[..., Any], order: int) -> Callable[..., _Trace]:
    return lambda *operands: _by_sample(function, *operands[::order])


for _name in "add sub mul truediv floordiv mod pow neg pos".split():
    setattr(_Trace, f"__{_name}__", _operator(getattr(operator, _name), 1))
    setattr(_Trace, f"__r{_name}__", _operator(getattr(operator, _name), -1))

_MEASURES = {name: globals()[name] for name in __all__ if name not in ("evaluate", "signals_in")}
_OF_SIGNALS: dict[str, Callable[..., Any]] = {
    **{
        name: functools.partial(_by_sample, getattr(np, name))
        for name in "abs real imag angle sqrt exp log log2 log10 sin cos floor ceil sign".split()
    },
    "db": functools.partial(_by_sample, db),
    "min": lambda x: samples_of(x.samples).min(),
    "max": lambda x: samples_of(x.samples).max(),
    "sum": lambda x: x.samples.sum(),
    "len": len,
    "rate": lambda x: x.fs,
    "duration": lambda x: len(x) / x.fs,
    "signal": lambda x: x,
}


def _call(name: str, traces: Mapping[str, _Trace], *given: Any, **options: Any) -> Any:
    for text in given:
        if isinstance(text, str) and text not in traces:
            raise FlowError(f"unknown signal {brief(text)} in a measure", suggest(text, traces))
    args = [traces[x] if isinstance(x, str) else x for x in given]
    fs = _common_rate(args)
    if fs and name in _OF_SIGNALS:
        return _OF_SIGNALS[name](*args, **options)
    function = _MEASURES.get(name) or expression_functions.FUNCTIONS.get(name)
    if function is None or (fs and name not in _MEASURES):
        raise TypeError(f"{name}() takes {'numbers, not a signal' if fs else 'a signal'}")
    if fs and "fs" in inspect.signature(function).parameters:
        options = {"fs": fs, **options}
    return function(*(x.samples if isinstance(x, _Trace) else x for x in args), **options)


def evaluate(
    expression: str,
    signals: Mapping[str, Any],
    rates: Mapping[str, float] | None = None,
    params: Mapping[str, Any] | None = None,
) -> Any:
    """Return the value of a measure such as ``snr(x, y)`` or ``db(rms(y[100:]) / rms(x))``.

    The value is a number, or a list of them. A signal whose name is no plain word is written in
    quotes, as in ``rms("lms.e")``. Functions that need `fs` get that of their signal.

    Args:
        signals: The samples of each signal, such as the result of `simulate`.
        rates: Their rates in Hz; by default the result's own, or else 1.
        params: Further names that the expression may use.
    """
    known = rates or getattr(signals, "fs", {})
    traces = {name: _Trace(samples, known.get(name, 1)) for name, samples in signals.items()}
    functions = {
        name: functools.partial(_call, name, traces)
        for name in (*_MEASURES, *_OF_SIGNALS, *expression_functions.FUNCTIONS)
    }
    names: Any = params or {}
    found = expressions.evaluate(str(expression), ChainMap(traces, names), functions)
    if isinstance(found, _Trace | str | Mapping) or found is None:
        raise FlowError(
            f"the measure {brief(expression)} does not give a number",
            "Sum a signal up with a function such as rms, peak or last.",
        )
    return expressions.plain(found)


def signals_in(expression: str, params: Container[str] = ()) -> list[str]:
    """Return the signals that a measure uses: its names, but for `params`, `fs` and constants.

    In a measure `e` is a signal's name, not Euler's number.
    """
    nodes = list(ast.walk(expressions.parse(str(expression))))
    called = {node.func for node in nodes if isinstance(node, ast.Call)}
    constants = {*expressions.CONSTANTS, "fs"} - {"e"}
    found = []
    for node in nodes:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            found.append((node.col_offset, node.value))
        elif isinstance(node, ast.Name) and node not in called:
            name = node.id.removeprefix(expressions._MARK)
            found += [(node.col_offset, name)] * (name not in params and name not in constants)
    return list(dict.fromkeys(name for _, name in sorted(found)))
