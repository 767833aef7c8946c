"""From the text of a measure, such as ``snr(x, y)``, and the signals of a run to its value.

`evaluate` and `signals_in` are public as part of `measures`.
"""

from __future__ import annotations

import ast
import functools
import inspect
import operator
from collections import ChainMap
from collections.abc import Callable, Container, Mapping
from typing import Any

import numpy as np

from flowdsp.analysis import link_measures, signal_measures, step_measures, tone_measures
from flowdsp.analysis.tone_measures import samples_of
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model import expression_functions, expressions


def _operator(function: Callable[..., Any]) -> Callable[..., _SampledSignal]:
    """Return the method for ``signal + other``, or the like."""
    return lambda *operands: _by_sample(function, *operands)


def _reflected(function: Callable[..., Any]) -> Callable[..., _SampledSignal]:
    """Return the method for ``other + signal``, or the like."""
    return lambda signal, other: _by_sample(function, other, signal)


class _SampledSignal:
    """A signal inside an expression. It keeps its rate through arithmetic and slices.

    Attributes:
        whole: How many samples it would have, had it lasted from the start of the run to the end.
    """

    def __init__(self, samples: Any, fs: float, whole: int = 0) -> None:
        self.samples = np.asarray(samples)
        self.whole = whole
        self.fs = fs
        self.shape = self.samples.shape

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            # x[1000:] means the rest of the run, but any other slice asks for just its samples.
            is_rest = key.stop is None and key.step is None and (key.start or 0) >= 0
            whole = self.whole if is_rest else 0
            return _SampledSignal(self.samples[key], self.fs / abs(key.step or 1), whole)
        return self.samples[key]

    def __len__(self) -> int:
        return len(self.samples)

    def __bool__(self) -> bool:
        raise ValueError("a signal is neither true nor false")

    __add__, __radd__ = _operator(operator.add), _reflected(operator.add)
    __sub__, __rsub__ = _operator(operator.sub), _reflected(operator.sub)
    __mul__, __rmul__ = _operator(operator.mul), _reflected(operator.mul)
    __truediv__, __rtruediv__ = _operator(operator.truediv), _reflected(operator.truediv)
    __floordiv__, __rfloordiv__ = _operator(operator.floordiv), _reflected(operator.floordiv)
    __mod__, __rmod__ = _operator(operator.mod), _reflected(operator.mod)
    __pow__, __rpow__ = _operator(operator.pow), _reflected(operator.pow)
    __neg__ = _operator(operator.neg)
    __pos__ = _operator(operator.pos)


def _common_rate(values: Any) -> float | None:
    """Return the one rate of the signals among some values, or None if there are no signals."""
    rates = sorted({x.fs for x in values if isinstance(x, _SampledSignal)})
    if len(rates) > 1:
        raise FlowError(
            f"a measure joins signals at {rates[0]:.10g} Hz and {rates[-1]:.10g} Hz",
            "Measure signals of one rate; x[::4] takes every fourth sample.",
        )
    return rates[0] if rates else None


def _by_sample(function: Callable[..., Any], *operands: Any) -> _SampledSignal:
    """Apply a NumPy function to signals and numbers, for as long as all the signals last."""
    signals = [x for x in operands if isinstance(x, _SampledSignal)]
    length = min(len(x) for x in signals)
    axes = max(len(x.shape) for x in signals)

    def aligned(operand: Any) -> Any:
        if not isinstance(operand, _SampledSignal):
            return operand
        # Time stays axis 0, so the axes that a signal lacks go at the end.
        samples = np.expand_dims(operand.samples[:length], tuple(range(len(operand.shape), axes)))
        return samples * 1.0  # Integers become doubles, which do not wrap round.

    whole = min(x.whole for x in signals)
    return _SampledSignal(function(*map(aligned, operands)), _common_rate(signals) or 1, whole)


def _extreme(choose: np.ufunc, *operands: Any) -> Any:
    """Return the least or greatest sample of one signal, or of several operands at each time."""
    if len(operands) == 1:
        return choose.reduce(samples_of(operands[0].samples), axis=None)
    return _by_sample(lambda *samples: functools.reduce(choose, samples), *operands)


def _side_by_side(*signals: Any) -> Any:
    return np.column_stack([x.reshape(len(x), -1) for x in np.atleast_1d(*signals)])


#: The functions that act on each sample, as they do in a formula.
_BY_SAMPLE: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(np, name)
        for name in (
            *"abs real imag angle conj conjugate sqrt exp expm1 log2 log10 log1p".split(),
            *"sin cos tan sinh cosh tanh sinc hypot radians degrees".split(),
            *"floor ceil round sign clip power".split(),
        )
    },
    **{f"a{name}": getattr(np, f"arc{name}") for name in "sin cos tan tan2 sinh cosh tanh".split()},
    "complex": lambda real, imaginary=0: real + 1j * imaginary,
    "concat": _side_by_side,
    "db": signal_measures.db,
    "int": np.trunc,
    "ln": np.log,
    "log": lambda x, base=None: np.log(x) if base is None else np.log(x) / np.log(base),
    "pow": np.power,
}
#: The functions that take arrays of samples, and `fs` if they need it.
_MEASURES: dict[str, Callable[..., Any]] = {
    "amplitude": tone_measures.amplitude,
    "ber": link_measures.ber,
    "bit_rate": signal_measures.bit_rate,
    "correlation": signal_measures.correlation,
    "count": signal_measures.count,
    "db": signal_measures.db,
    "energy": signal_measures.energy,
    "enob": tone_measures.enob,
    "entropy": signal_measures.entropy,
    "evm": link_measures.evm,
    "frequency": tone_measures.frequency,
    "lag": signal_measures.lag,
    "last": signal_measures.last,
    "max_error": signal_measures.max_error,
    "mean": signal_measures.mean,
    "mse": signal_measures.mse,
    "overshoot": step_measures.overshoot,
    "peak": signal_measures.peak,
    "phase": tone_measures.phase,
    "psnr": signal_measures.psnr,
    "qam_ber": link_measures.qam_ber,
    "rise_time": step_measures.rise_time,
    "rms": signal_measures.rms,
    "settling_time": step_measures.settling_time,
    "sfdr": tone_measures.sfdr,
    "sinad": tone_measures.sinad,
    "snr": signal_measures.snr,
    "std": signal_measures.std,
    "thd": tone_measures.thd,
}
#: The functions that take a `_SampledSignal`. Given a signal, these come before any of that name.
_OF_SIGNALS: dict[str, Callable[..., Any]] = {
    **{name: functools.partial(_by_sample, function) for name, function in _BY_SAMPLE.items()},
    "min": functools.partial(_extreme, np.minimum),
    "max": functools.partial(_extreme, np.maximum),
    "sum": lambda x: x.samples.sum(),
    "len": len,
    "rate": lambda x: x.fs,
    "duration": lambda x: len(x) / x.fs,
    "signal": lambda x: x,
}


def _call(name: str, signals: Mapping[str, _SampledSignal], *given: Any, **options: Any) -> Any:
    """Call a function of an expression. An argument that is text is the name of a signal."""
    for text in given:
        if isinstance(text, str) and text not in signals:
            raise FlowError(f"unknown signal {brief(text)} in a measure", suggest(text, signals))
    args = [signals[x] if isinstance(x, str) else x for x in given]
    fs = _common_rate(args)
    if fs:
        if name in _OF_SIGNALS:
            return _OF_SIGNALS[name](*args, **options)
        if name not in _MEASURES:
            raise TypeError(f"{name}() takes numbers, not a signal")
    function = _MEASURES.get(name) or expression_functions.FUNCTIONS.get(name)
    if function is None:
        raise TypeError(f"{name}() takes a signal")
    if fs and "fs" in inspect.signature(function).parameters:
        options = {"fs": fs, **options}
    found = function(*(x.samples if isinstance(x, _SampledSignal) else x for x in args), **options)
    # A comparison of two signals checks its own coverage.
    measured = [x for x in args if isinstance(x, _SampledSignal)]
    if len(measured) == 1 and name != "bit_rate":
        skip = inspect.signature(function).bind(*args, **options).arguments.get("skip", 0)
        signal_measures.warn_if_few(len(measured[0]) - int(skip), measured[0].whole)
    return found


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
        expression: The text of the measure.
        signals: The samples of each signal, such as the result of `simulate`.
        rates: Their rates in Hz; by default the result's own, or else 1.
        params: Further names that the expression may use.
    """
    known = rates or getattr(signals, "fs", {})
    owed = getattr(signals, "owed", {})
    sampled = {
        name: _SampledSignal(x, known.get(name, 1), len(np.atleast_1d(x)) + owed.get(name, 0))
        for name, x in signals.items()
    }
    functions = {
        name: functools.partial(_call, name, sampled)
        for name in (*_MEASURES, *_OF_SIGNALS, *expression_functions.FUNCTIONS)
    }
    names: Any = params or {}
    found = expressions.evaluate(str(expression), ChainMap(sampled, names), functions)
    if isinstance(found, _SampledSignal | str | Mapping) or found is None:
        raise FlowError(
            f"the measure {brief(expression)} does not give a number",
            "Sum a signal up with a function such as rms, peak or last.",
        )
    return expressions.plain(found)


def signals_in(expression: str, params: Container[str] = ()) -> list[str]:
    """Return the signals that a measure uses: its names, but for `params`, `fs` and constants.

    In a measure `e` is a signal's name, not Euler's number.

    Args:
        expression: The text of the measure.
    """
    nodes = list(ast.walk(expressions.parse(str(expression))))
    called = {node.func for node in nodes if isinstance(node, ast.Call)}
    for node in nodes:  # the texts in file('taps.mat', 'b') name no signals
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "file":
            called.update(node.args, (keyword.value for keyword in node.keywords))
    constants = {*expressions.CONSTANTS, "fs"} - {"e"}
    found = []
    for node in nodes:
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in called:
            found.append((node.col_offset, node.value))
        elif isinstance(node, ast.Name) and node not in called:
            name = node.id
            if name not in params and name not in constants:
                found.append((node.col_offset, name))
    return list(dict.fromkeys(name for _, name in sorted(found)))
