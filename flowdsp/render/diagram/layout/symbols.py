"""The symbol of each block type, and the words on it."""

from __future__ import annotations

import contextlib
import numbers
import re
import textwrap
from collections import ChainMap
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.ir.formats import Format
from flowdsp.model import expressions
from flowdsp.model.graph import Graph, Spec
from flowdsp.model.netlist import Instance, Netlist
from flowdsp.render.diagram.layout import text
from flowdsp.render.diagram.layout.sheet import EAST, SOUTH, WEST, Node, Options
from flowdsp.render.diagram.layout.text import MINUS, Text, italic, line, small, sub, sup

_CIRCLES = {"add": "plus", "multiply": "times"}
_WAVES = {
    **{
        kind: kind for kind in "sine square sawtooth triangle chirp noise impulse step ramp".split()
    },
    "cosine": "sine",
    "phasor": "sine",
    "pulse": "square",
    "uniform_noise": "noise",
    "exponential": "decay",
    "sequence": "stems",
}
_CURVES = {
    **dict.fromkeys(("quantize", "quantizer", "uniform_quantizer", "round"), "stairs"),
    "clip": "clip",
    "sign": "sign",
    "sample_hold": "switch",
    "sampler": "switch",
    "hold": "held",
}
_FORMULAS = {
    "abs": line("| · |"),
    "real": line("Re"),
    "imag": line("Im"),
    "conjugate": line("( · )*"),
    "angle": line("arg"),
    "sqrt": line("√"),
    "log": line("ln"),
    "log2": line("log", sub(2)),
    "log10": line("log", sub(10)),
    "floor": line("⌊ · ⌋"),
    "ceil": line("⌈ · ⌉"),
    "divide": line(italic("a"), " / ", italic("b")),
    "matmul": line(italic("a b")),
    "outer": line(italic("a b"), text.Run("T", True, 1)),
    "sum": line("Σ"),
    "integrator": line("∫", size=18),
    "decibels": line("dB"),
    "dot": line(italic("a"), text.Run("T", True, 1), italic("b")),
}
_CAPITALS = {
    *"ac adc adpcm agc am cic cwt dac dc dct dft dpcm dtmf dwt ecg fft fir fm idct idft".split(),
    *"idwt ifft iir imdct jpeg lms mdct mpeg nlms pcm qmf qrs rgb rls rms snr xor yiq".split(),
}
_IN_HERTZ = re.compile(
    r"(.*_)?(frequency|cutoff|passband|stopband|centre|center|bandwidth)|to|rate"
)
_UNSAID = {"seed", "analog", "initial", "x_past", "y_past", "exact", "coding"}
_SELF_EVIDENT = {
    *"algorithm band family frequency interpolation kernel matrix method".split(),
    *"structure table values window".split(),
}
_COUNTED = {"taps", "bits", "branches", "bands", "levels", "stages", "points"}
_WIDEST = 125


def words(name: str) -> str:
    """Return a name as it is written in a box."""
    if name in ("and", "or", "not"):
        return name.upper()
    return " ".join(w.upper() if w in _CAPITALS else w for w in name.split("_") if w) or name


def terminal(name: str, block: str, kind: str, analog: bool, label: str | None = None) -> Node:
    """Return an input or an output."""
    caption = [text.variable(name)]
    if label is not None:
        caption = text.typed(label)
    elif text.is_variable(name):
        caption = [
            line(caption[0], "(", italic("t" if analog else "k" if name == "X" else "n"), ")")
        ]
    side, size = (WEST, 3) if kind == "input" else (EAST, 1)
    return Node(block, kind, "terminal", caption=caption, side=side, half=size, up=3, down=3)


def primitive(instance: Instance, options: Options) -> Node:
    """Return the node of a built-in block."""
    block: Any = instance.block
    spec, kind, digits = instance.spec, block.type_name, options.digits
    node = Node(instance.name, kind, half=16, up=14, down=14, side=SOUTH, at=spec.at)
    label = None if spec.label is None else text.typed(spec.label)
    values = {key: getattr(block, key) for key in spec.params}
    values = {key: value for key, value in values.items() if not _is_idle(block, key, value)}
    name = _own_name(instance.name, kind)
    notes = [small(_format(block.format))] if block.format else []
    if kind == "gain":
        node = Node(instance.name, kind, "triangle", at=spec.at, named=bool(label), half=11)
        node.value = block.factor.numbers() if block.value_format else block.value
        node.caption = (label or [_coefficient(instance, node.value, options)]) + notes
        node.up = node.down = 11
    elif kind in _CIRCLES:
        node = Node(instance.name, kind, "circle", icon=_CIRCLES[kind], side=(1, -1), at=spec.at)
        node.caption = (label or []) + notes
    elif kind == "delay":
        node.value, node.caption, node.up, node.down = block.length, notes, 12, 12
        node.lines = label or [line(italic("z"), sup(-block.length))]
        if instance.clock.analog and not label:
            node.lines = [line("delay ", str(block.length) * (block.length != 1), italic("T"))]
    elif kind in ("downsample", "upsample"):
        node.lines = label or [line("↓" if kind == "downsample" else "↑", f" {block.factor}")]
        node.caption = [small(f"phase {block.phase}")] * bool(block.phase) + notes
    elif kind == "constant":
        node.lines = label or [_coefficient(instance, block.value, options)]
        node.caption, node.up, node.down = notes, 11, 11
    elif kind in _WAVES or kind in _CURVES:
        node.icon = _WAVES.get(kind) or _CURVES[kind]
        node.shape = "circle" if kind in _WAVES else "box"
        node.half = node.up = node.down = 15 if kind in _WAVES else 18
        plain = kind in ("cosine", "phasor", "round", "sign", "sample_hold", "hold")
        title = [line(words(name or kind), size=12.5)] * bool(name or plain)
        node.caption = (label or title) + _settings(values, options) + notes
    elif kind in ("adc", "dac"):
        node.shape, node.icon, node.lines, node.half = "converter", kind, [line(kind.upper())], 28
        node.caption = (label or []) + _settings(values, options) + notes
    elif kind in ("commutator", "distributor"):
        node.icon, node.half, node.caption = "rotor", 34, (label or [small(kind)]) + notes
    elif formula := _formula(block, len(instance.sources), digits):
        node.lines = [formula]
        node.caption = (label or [small(words(name))] * bool(name)) + notes
    else:
        node.lines = _heading(instance.name, spec, values, options) + notes
    return node


def nested(netlist: Netlist, path: str, outer: str, options: Options) -> Node:
    """Return the closed box of a nested graph or a generator."""
    group, names = netlist.groups[path], ChainMap[str, Any]({}, netlist.groups[outer].params)  # type: ignore[arg-type]
    for port in list(group.inputs.values() or group.outputs.values())[:1]:
        if not netlist.instances[port.block].clock.analog:
            names["fs"] = netlist.hertz(port)
    spec, values = group.spec, dict(group.spec.params)
    for key, written in spec.params.items():
        with contextlib.suppress(FlowError):
            own = isinstance(spec.definition, Graph)
            values[key] = (
                group.params[key] if own else expressions.resolve(written, names, strict=False)
            )
    lines = _heading(path, spec, values, options)
    return Node(path, spec.type, lines=lines, half=20, up=18, down=18, nested=True, at=spec.at)


def title(path: str, label: str | None) -> Text:
    """Return the words over a frame."""
    name = words(path.rpartition("/")[2]) if label is None else " ".join(label.splitlines())
    return text.typed(name)[0]._replace(size=12.5)


def _is_idle(block: Any, key: str, value: Any) -> bool:
    """Whether a parameter is 0, as it is by default."""
    return all(isinstance(v, int | float) and not v for v in (value, block.parameters[key].default))


def _own_name(path: str, kind: str) -> str:
    """Return a block's name, unless that only repeats its type."""
    name = path.rpartition("/")[2]
    return (
        ""
        if name.rstrip("0123456789") in (kind, kind.rstrip("0123456789")) or ":" in name
        else name
    )


def _heading(path: str, spec: Spec, values: Mapping[str, Any], options: Options) -> list[Text]:
    kind = PurePath(spec.type).stem or spec.type
    name = _own_name(path, kind)
    if spec.label is not None:
        lines = text.typed(spec.label)
    elif text.is_variable(name):
        lines = [text.variable(name)]
    else:
        lines = [line(row) for row in textwrap.wrap(words(name or kind), 18)]
    said = words(kind).lower() in " ".join(map(str, lines)).lower()
    values = {spec.spellings.get(key, key): value for key, value in values.items()}
    return lines + _settings(values, options, [] if said else text.typed(words(kind))[:1])


def _settings(
    values: Mapping[str, Any], options: Options, first: list[Text] | None = None
) -> list[Text]:
    """Return up to three parameters, on as few short lines as will hold them."""
    shown = [(k, v) for k, v in values.items() if k not in _UNSAID and v is not None]
    shown = [(key, value) for key, value in shown if value is not False][:3]
    rows: list[Text] = []
    for item in [*(first or []), *(_setting(key, value, options) for key, value in shown)]:
        if rows and (joined := small(rows[-1], ", ", item)).width <= _WIDEST:
            rows[-1] = joined
        else:
            rows.append(small(item))
    return rows


def _setting(key: str, value: Any, options: Options) -> Text:
    digits = options.digits
    written = _format(value) if isinstance(value, Format) else text.quantity(value, digits)
    real = isinstance(value, int | float) and not isinstance(value, bool)
    edges = list(value) if isinstance(value, list) or getattr(value, "ndim", False) else [value]
    if (
        _IN_HERTZ.fullmatch(key)
        and len(edges) < 3
        and all(isinstance(e, numbers.Real) for e in edges)
    ):
        first, *last = (text.frequency(float(edge), options.rated) for edge in edges)
        written = line(first, " to " * len(last), *last)
    if key in _SELF_EVIDENT:
        return line(words(value) if isinstance(value, str) and value in _CAPITALS else written)
    if str(written).endswith(" values"):
        return line(text.variable(key), ": ", written)
    if key in _COUNTED and real:
        return line(written, " ", key[:-1] if value == 1 else key)
    if value is True:
        return line(words(key))
    return line(text.variable(key), " = " if text.is_variable(key) else " ", written)


def _format(form: Format) -> str:
    if form.frac is None:
        return f"float{form.bits}"
    if form.frac == form.bits - 1:
        return f"Q{form.frac}"
    if 0 < form.frac < form.bits:
        return f"Q{form.bits - form.frac}.{form.frac}"
    return f"{form.bits} bits" + f", frac {form.frac}".replace("-", MINUS) * bool(form.frac)


def _coefficient(instance: Instance, value: Any, options: Options) -> Text:
    """Return a factor as a number, or as the expression or the name that it was given."""
    written = instance.spec.params.get("value")
    name = _own_name(instance.name, instance.block.type_name)
    if options.symbols and isinstance(written, str) and len(written) <= 24:
        parts = re.split(r"(?<![\w.])([A-Za-z_]\w*)", " ".join(written.split()))
        signs = {ord("-"): MINUS, ord("*"): "·"}
        return line(
            *(text.variable(p) if k % 2 else p.translate(signs) for k, p in enumerate(parts))
        )
    if name and (options.symbols or np.size(value) > 3):
        return text.variable(name)
    return text.quantity(value, options.digits)._replace(size=13)


def _formula(block: Any, inputs: int, digits: int) -> Text | None:
    kind = block.type_name
    if kind == "power":
        return line("( · )", sup(text.number(block.exponent, digits)))
    if kind == "compare":
        test = {">=": "≥", "<=": "≤", "==": "=", "!=": "≠"}.get(block.test, block.test)
        if inputs > 1:
            return line(italic("a"), f" {test} ", italic("b"))
        many = np.size(block.threshold) > 3
        return line(test, " ", "thresholds" if many else text.quantity(block.threshold, digits))
    if kind in ("shift_left", "shift_right"):
        by = "" if inputs > 1 else f" {block.by}"
        return line("<<" if kind == "shift_left" else ">>", by)
    if kind in ("and", "or", "xor") and block.value is None:
        return line(kind.upper())
    if kind in ("and", "or", "xor"):
        return line(kind.upper(), " ", text.quantity(block.value, digits))
    plain = line(words(kind)) if not block.parameters and len(kind) <= 7 else None
    return _FORMULAS.get(kind, plain)
