"""From a block to its node: the shape, the icon and the words that stand for its type."""

from __future__ import annotations

import contextlib
import numbers
import re
import string
import textwrap
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from flowdsp.errors import FlowError, FormulaPlace
from flowdsp.ir.formats import Format
from flowdsp.model import expressions
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance, Netlist, is_invented
from flowdsp.model.specs import Spec
from flowdsp.render.diagram.layout import mathematics, text
from flowdsp.render.diagram.layout.sheet import EAST, SOUTH, WEST, DrawOptions, SheetNode
from flowdsp.render.diagram.layout.text import MINUS, Text, italic, line, small, sub, sup
from flowdsp.render.diagram.stand_ins import StandIn

#: The icon of each type that is a junction circle, a signal source, or a box with a curve in it.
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
#: The icons of these types do not tell them from others, so their names are written too.
_SHARED_ICONS = ("cosine", "phasor", "round", "sign", "sample_hold", "hold")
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
    "pow": line(italic("a"), text.TextRun("b", True, 1)),
    "matmul": line(italic("a b")),
    "outer": line(italic("a b"), text.TextRun("T", True, 1)),
    "sum": line("Σ"),
    "integrator": line("∫", size=18),
    "decibels": line("dB"),
    "dot": line(italic("a"), text.TextRun("T", True, 1), italic("b")),
}
_CAPITALS = {
    *"ac adc adpcm agc am cic cwt dac dc dct dft dpcm dtmf dwt ecg fft fir fm idct idft".split(),
    *"idwt ifft iir imdct jpeg lms mdct mpeg nlms pcm qmf qrs rgb rls rms snr xor yiq".split(),
}
_IN_HERTZ = re.compile(
    r"(.*_)?(frequency|cutoff|passband|stopband|centre|center|bandwidth)|to|rate"
)
_NEVER_SHOWN = set("seed analog initial x_past y_past exact coding safe_range on_overload".split())
#: The values of these parameters are written without their names.
_SELF_EVIDENT = {
    *"algorithm band family frequency interpolation kernel matrix method".split(),
    *"structure table values window".split(),
}
#: These parameters are written after their values, as in "8 taps".
_COUNTED = {"taps", "bits", "branches", "bands", "levels", "stages", "points"}
#: The widest line of parameters, in pixels.
_WIDEST = 125


def words(name: str) -> str:
    """Return a name as it is written in a box."""
    if name in ("and", "or", "not"):
        return name.upper()
    return " ".join(w.upper() if w in _CAPITALS else w for w in name.split("_") if w) or name


def terminal(name: str, block: str, kind: str, analog: bool, label: str | None = None) -> SheetNode:
    """Return an input or an output."""
    if label is not None:
        caption = text.typed(label)
    elif text.is_variable(name):
        caption = [line(text.variable(name), "(", italic(_argument(name, analog)), ")")]
    else:
        caption = [mathematics.signal_name(name)]
    side, half = (WEST, 3) if kind == "input" else (EAST, 1)
    return SheetNode(block, kind, "terminal", caption=caption, side=side, half=half, up=3, down=3)


def _argument(name: str, analog: bool) -> str:
    """Return the letter in x(t), X(k) or x(n)."""
    if analog:
        return "t"
    return "k" if name == "X" else "n"


def primitive(instance: Instance, options: DrawOptions) -> SheetNode:
    """Return the node of a built-in block."""
    block: Any = instance.block
    spec = instance.spec
    if isinstance(block, StandIn):
        return _stand_in(instance.name, spec, block.written, options)
    kind = block.type_name
    node = SheetNode(instance.name, kind, half=16, up=14, down=14, side=SOUTH, at=spec.at)
    label = None if spec.label is None else text.typed(spec.label)
    values = {key: getattr(block, key) for key in spec.params}
    values = {
        key: value for key, value in values.items() if not _is_default_zero(block, key, value)
    }
    name = _own_name(instance.name, spec, kind)
    notes = [small(_format(block.format))] if block.format else []
    if kind == "gain":
        node = SheetNode(instance.name, kind, "triangle", at=spec.at, named=bool(label), half=11)
        node.value = block.factor.numbers() if block.value_format else block.coefficient
        node.caption = (label or [_coefficient(instance, node.value, options)]) + notes
        node.up = node.down = 11
    elif kind in _CIRCLES:
        node = SheetNode(
            instance.name, kind, "circle", icon=_CIRCLES[kind], side=(1, -1), at=spec.at
        )
        node.caption = (label or []) + notes
    elif kind == "delay":
        node.value = block.length
        node.lines = label or [_delay_text(block.length, instance.clock.analog)]
        node.caption = notes
        node.up = node.down = 12
    elif kind in ("downsample", "upsample"):
        node.lines = label or [line("↓" if kind == "downsample" else "↑", f" {block.factor}")]
        node.caption = [small(f"phase {block.phase}"), *notes] if block.phase else notes
    elif kind == "constant":
        node.lines = label or [_coefficient(instance, block.value, options)]
        node.caption = notes
        node.up = node.down = 11
    elif kind in _WAVES or kind in _CURVES:
        node.icon = _WAVES.get(kind) or _CURVES[kind]
        node.shape = "circle" if kind in _WAVES else "box"
        node.half = node.up = node.down = 15 if kind in _WAVES else 18
        title = [line(words(name or kind), size=12.5)] if name or kind in _SHARED_ICONS else []
        node.caption = (label or title) + _settings(values, options) + notes
    elif kind in ("adc", "dac"):
        node.shape = "converter"
        node.icon = kind
        node.half = 28
        node.lines = [line(kind.upper())]
        node.caption = (label or []) + _settings(values, options) + notes
    elif kind in ("commutator", "distributor"):
        node.icon = "rotor"
        node.half = 34
        node.caption = (label or [small(kind)]) + notes
    elif formula := _formula(block, len(instance.sources), options.digits):
        node.lines = [formula]
        title = [small(words(name))] if name else []
        node.caption = (label or title) + notes
    else:
        node.lines = _heading(instance.name, spec, values, options) + notes
    return node


def _stand_in(path: str, spec: Spec, written: Mapping[str, Any], options: DrawOptions) -> SheetNode:
    """Return the node of a block that cannot be made, from what was written of it."""

    def shortened(value: Any, most: int) -> str:
        whole = str(text.typed(" ".join(str(value).split()))[0])
        return whole if len(whole) <= most else whole[: most - 1] + "…"

    kind = spec.type
    label = None if spec.label is None else text.typed(spec.label)
    if kind == "gain":
        caption = label or [line(shortened(written.get("value", "?"), 16), size=13)]
        node = SheetNode(path, kind, "triangle", caption=caption, half=11, up=11, down=11, value=0)
    elif kind in _CIRCLES:
        node = SheetNode(path, kind, "circle", icon=_CIRCLES[kind], side=(1, -1))
        node.caption = label or []
    elif kind == "delay":
        power = line(italic("z"), sup(MINUS + shortened(written.get("length", 1), 8)))
        node = SheetNode(path, kind, lines=label or [power], half=16, up=12, down=12, value=1)
    else:
        if "formula" in written:
            lines = [*(label or text.typed(path.rpartition("/")[2]))]
            lines.append(small(shortened(written["formula"], 32)))
        else:
            values = {shortened(key, 16): shortened(item, 16) for key, item in written.items()}
            shown = replace(spec, type=shortened(kind, 40), params=values)
            lines = _heading(path, shown, values, options)
        # Its kind is not its type, so that no structure takes it for a block that works.
        node = SheetNode(path, "stand-in", lines=lines, half=20, up=14, down=14)
    node.at = spec.at
    return node


def emblem(kind: str, is_nested: bool) -> SheetNode:
    """Return a small symbol for a type of block, without the values of any parameters."""
    node = SheetNode("", kind, half=16, up=14, down=14)
    signs = {
        "delay": _delay_text(1, analog=False),
        "downsample": line("↓ ", italic("M")),
        "upsample": line("↑ ", italic("L")),
        "constant": line(italic("c")),
    }
    if kind == "gain":
        node = SheetNode("", kind, "triangle", half=11, up=11, down=11)
    elif kind in _CIRCLES:
        node = SheetNode("", kind, "circle", icon=_CIRCLES[kind])
    elif kind in _WAVES or kind in _CURVES:
        node.icon = _WAVES.get(kind) or _CURVES[kind]
        node.shape = "circle" if kind in _WAVES else "box"
        node.half = 14
    elif kind in ("adc", "dac"):
        node.shape, node.icon, node.half = "converter", kind, 28
        node.lines = [line(kind.upper())]
    else:
        parts = words(kind).split()
        short = parts[0] if len(parts[0]) <= 6 else parts[0][:4] + "."
        if len(parts) > 1:
            short = "".join(part[0] for part in parts[:4]).upper()
        sign = None if is_nested else signs.get(kind) or _FORMULAS.get(kind)
        node.lines = [sign or text.typed(short)[0]._replace(size=12)]
        node.fit()
    return node


def _delay_text(length: int, analog: bool) -> Text:
    if analog:
        return line("delay ", "" if length == 1 else str(length), italic("T"))
    return line(italic("z"), sup(-length))


def nested(netlist: Netlist, path: str, outer: str, options: DrawOptions) -> SheetNode:
    """Return the closed box of a nested graph or a generator."""
    group = netlist.groups[path]
    spec = group.spec
    if spec.formula is not None:
        lines = text.typed(spec.label) if spec.label else mathematics.typeset(spec.formula)
        lines += _settings(_variables(spec, {}), options)
        return SheetNode(path, spec.type, lines=lines, up=18, down=18, nested=True, at=spec.at)
    scope: Any = spec.names_in_scope(netlist.groups[outer].params)
    names = ChainMap[str, Any]({}, scope)
    ports = list(group.inputs.values() or group.outputs.values())
    if ports and not netlist.instances[ports[0].block].clock.analog:
        names["fs"] = netlist.hertz(ports[0])
    values = dict(spec.params)
    for key, written in spec.params.items():
        with contextlib.suppress(FlowError):  # what cannot be evaluated is shown as written
            if isinstance(spec.definition, Graph):
                values[key] = group.params[key]
            else:
                values[key] = expressions.resolve(written, names, strict=False)
    lines = _heading(path, spec, values, options)
    return SheetNode(path, spec.type, lines=lines, half=20, up=18, down=18, nested=True, at=spec.at)


def title(path: str, label: str | None) -> Text:
    """Return the words over a frame."""
    name = path.rpartition("/")[2]
    if is_invented(name):  # a block that a formula calls is known by its type
        name = re.sub(r".*:|[0-9]+$", "", name)
    name = words(name) if label is None else " ".join(label.splitlines())
    return text.typed(name)[0]._replace(size=12.5)


def _is_default_zero(block: Any, key: str, value: Any) -> bool:
    """Whether a parameter is 0, as it is by default."""
    return all(isinstance(v, int | float) and not v for v in (value, block.parameters[key].default))


def _variables(spec: Spec, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the variables of a copy, but for those that are just the value of a parameter."""
    passed_on = [spec.params[key] for key in values if isinstance(spec.params[key], str)]
    return {
        name: value
        for name, value in spec.variables.items()
        if name not in passed_on and not isinstance(value, range)  # a range only counts copies
    }


def _own_name(path: str, spec: Spec, kind: str) -> str:
    """Return a block's name, unless that only repeats its type or is not the user's.

    The name of a formula belongs to its signal, and is written on the wire.
    """
    name = path.rpartition("/")[2]
    if isinstance(spec.origin, FormulaPlace) and name.startswith(spec.origin.owner):
        return ""
    repeats_type = name.rstrip(string.digits) in (kind, kind.rstrip(string.digits))
    return "" if repeats_type or ":" in name else name


def _heading(path: str, spec: Spec, values: Mapping[str, Any], options: DrawOptions) -> list[Text]:
    kind = PurePath(spec.type).stem or spec.type
    name = _own_name(path, spec, kind)
    if spec.label is not None:
        lines = text.typed(spec.label)
    elif text.is_variable(name):
        lines = [text.variable(name)]
    else:
        lines = [line(row) for row in textwrap.wrap(words(name or kind), 18)]
    variables = _variables(spec, values)
    values = variables | {spec.spellings.get(key, key): value for key, value in values.items()}
    shows_type = words(kind).lower() in " ".join(map(str, lines)).lower()
    return lines + _settings(values, options, [] if shows_type else text.typed(words(kind))[:1])


def _settings(
    values: Mapping[str, Any], options: DrawOptions, first: list[Text] | None = None
) -> list[Text]:
    """Return up to three parameters, on as few short lines as will hold them."""
    shown = [
        (key, value)
        for key, value in values.items()
        if key not in _NEVER_SHOWN and value is not None and value is not False
    ]
    items = (first or []) + [_setting(key, value, options) for key, value in shown[:3]]
    rows: list[Text] = []
    for item in items:
        if rows and small(rows[-1], ", ", item).width <= _WIDEST:
            rows[-1] = small(rows[-1], ", ", item)
        else:
            rows.append(small(item))
    return rows


def _value_text(key: str, value: Any, options: DrawOptions) -> Text:
    if isinstance(value, Format):
        return line(_format(value))
    if _IN_HERTZ.fullmatch(key):
        edges = list(value) if isinstance(value, list) or getattr(value, "ndim", False) else [value]
        if len(edges) in (1, 2) and all(isinstance(edge, numbers.Real) for edge in edges):
            return text.joined(" to ", (text.frequency(float(f), options.rated) for f in edges))
    return text.quantity(value, options.digits)


def _setting(key: str, value: Any, options: DrawOptions) -> Text:
    written = _value_text(key, value, options)
    real = isinstance(value, int | float) and not isinstance(value, bool)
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
    if form.frac == 0:
        return f"{form.bits} bits"
    return f"{form.bits} bits, frac {form.frac}".replace("-", MINUS)


def _coefficient(instance: Instance, value: Any, options: DrawOptions) -> Text:
    """Return a factor as a number, or as the expression or the name that it was given."""
    written = instance.spec.params.get("value")
    if instance.spec.params.get("divisor") is not None:
        sides = (str(instance.spec.params[key]) for key in ("value", "divisor"))
        written = "/".join(part if re.fullmatch(r"[\w.]+", part) else f"({part})" for part in sides)
    name = _own_name(instance.name, instance.spec, instance.block.type_name)
    if options.symbols and isinstance(written, str) and len(written) <= 24:
        # The split leaves the names at the odd places, and numbers and operators at the even ones.
        parts = re.split(r"(?<![\w.])([A-Za-z_]\w*)", " ".join(written.split()))
        signs = str.maketrans({"-": MINUS, "*": "·"})
        shown = [text.variable(p) if k % 2 else p.translate(signs) for k, p in enumerate(parts)]
        return line(*shown)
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
