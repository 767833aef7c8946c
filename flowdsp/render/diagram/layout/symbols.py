"""From a block to its node: the shape, the icon and the words that stand for its type."""

from __future__ import annotations

import contextlib
import math
import re
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.model import expressions
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance, Netlist, is_invented
from flowdsp.model.specs import Spec
from flowdsp.render.diagram.layout import captions, mathematics, text, transfer_functions
from flowdsp.render.diagram.layout.sheet import EAST, SOUTH, WEST, DrawOptions, SheetNode
from flowdsp.render.diagram.layout.text import MINUS, Text, italic, line, small, sub, sup
from flowdsp.render.diagram.stand_ins import StandIn

#: The icon of each type that is a junction circle, a signal source, or a box with a curve in it.
_CIRCLES = {"add": "plus", "multiply": "times"}
#: These types are junctions too, with their names in the circle.
_EXTREMES = ("max", "min")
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
    "sample_hold": "switch",
    "sampler": "switch",
    "hold": "held",
}
#: The icons of these types do not tell them from others, so their names are written too.
_SHARED_ICONS = ("sine", "cosine", "phasor", "round", "sample_hold", "hold")
_FORMULAS = {
    "abs": line("| · |"),
    "sign": line("sgn"),
    "complex": line(italic("a"), " + ", italic("jb")),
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
    name = captions.telling_name(instance.name, spec, kind, options)
    notes = [small(captions.format_name(block.format))] if block.format else []
    if kind == "gain":
        node = SheetNode(instance.name, kind, "triangle", at=spec.at, named=bool(label), half=11)
        node.value = block.factor.numbers() if block.value_format else block.coefficient
        node.caption = (label or [captions.coefficient(instance, node.value, options)]) + notes
        node.up = node.down = 11
    elif kind in _CIRCLES:
        node = SheetNode(
            instance.name, kind, "circle", icon=_CIRCLES[kind], side=(1, -1), at=spec.at
        )
        node.caption = (label or []) + notes
    elif kind in _EXTREMES and len(instance.sources) == 2:
        node.shape, node.side, node.lines = "circle", (1, -1), [line(kind, size=11.5)]
        node.half = node.up = node.down = 14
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
        node.lines = label or [captions.coefficient(instance, block.value, options)]
        node.caption = notes
        node.up = node.down = max(8, math.ceil(sum(each.height for each in node.lines) / 2 - 1))
        node.half = math.ceil(max(each.width for each in node.lines) / 2 + 4)
    elif kind in _WAVES or kind in _CURVES:
        node.icon = _WAVES.get(kind) or _CURVES[kind]
        node.shape = "circle" if kind in _WAVES else "box"
        node.half = node.up = node.down = 15 if kind in _WAVES else 18
        title = (
            [line(captions.words(name or kind), size=12.5)] if name or kind in _SHARED_ICONS else []
        )
        settings = _limits(block, options.digits) or captions.settings(values, options)
        node.caption = (label or title) + settings + notes
    elif kind in ("adc", "dac"):
        node.shape = "converter"
        node.icon = kind
        node.half = 28
        node.lines = [line(kind.upper())]
        node.caption = (label or []) + captions.settings(values, options) + notes
    elif kind in ("commutator", "distributor"):
        node.icon = "rotor"
        node.half = 34
        node.caption = (label or [small(kind)]) + notes
    elif formula := _mathematics(block, len(instance.sources), options.digits):
        node.lines = formula
        title = [small(captions.words(name))] if name else []
        node.caption = (label or title) + notes
    else:
        node.lines = captions.heading(instance.name, spec, values, options) + notes
    node.is_product = kind in ("multiply", "divide")
    return node


def _limits(block: Any, digits: int) -> list[Text]:
    """Return the limits of a clip as ±1, if they are symmetric."""
    if block.type_name != "clip" or not isinstance(block.high, int | float):
        return []
    is_symmetric = isinstance(block.low, int | float) and block.low == -block.high
    return [small("±", text.number(block.high, digits))] if is_symmetric else []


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
            lines = captions.heading(path, shown, values, options)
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
        parts = captions.words(kind).split()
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
        lines = text.typed(spec.label) if spec.label else mathematics.displayed(spec.formula)
        lines += captions.settings(captions.copy_variables(spec, {}), options)
        node = SheetNode(path, spec.type, lines=lines, up=18, down=18, nested=True, at=spec.at)
        results = (netlist.instances[port.block] for port in group.outputs.values())
        node.is_product = all(result.block.type_name == "multiply" for result in results)
        return node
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
    lines = captions.heading(path, spec, values, options)
    node = SheetNode(path, spec.type, lines=lines, half=20, up=18, down=18, nested=True, at=spec.at)
    ratio = transfer_functions.of_nested(spec, values, options.digits)
    if ratio and spec.label is None and not spec.variables:
        name = captions.telling_name(path, spec, spec.type, options)
        node.lines, node.side = ratio, SOUTH
        node.caption = [small(captions.words(name))] if name else []
    return node


def title(path: str, label: str | None) -> Text:
    """Return the words over a frame."""
    name = path.rpartition("/")[2]
    if is_invented(name):  # a block that a formula calls is known by its type
        name = re.sub(r".*:|[0-9]+$", "", name)
    name = captions.words(name) if label is None else " ".join(label.splitlines())
    return text.typed(name)[0]._replace(size=12.5)


def _is_default_zero(block: Any, key: str, value: Any) -> bool:
    """Whether a parameter is 0, as it is by default."""
    return all(isinstance(v, int | float) and not v for v in (value, block.parameters[key].default))


def _mathematics(block: Any, inputs: int, digits: int) -> list[Text]:
    """Return the lines that show what a block works out, or none if words must say it."""
    if block.type_name == "analog_filter" and block.den is not None:
        return transfer_functions.in_s([1] if block.num is None else block.num, block.den, digits)
    formula = _formula(block, inputs, digits)
    return [formula] if formula else []


def _formula(block: Any, inputs: int, digits: int) -> Text | None:
    kind = block.type_name
    if kind == "slice" and (block.start, block.stop, block.stride) == (None, None, -1):
        return line("reverse")
    if kind == "advance":
        return line(italic("z"), sup(f"+{block.length}"))
    if kind == "element" and block.axis == block.parameters["axis"].default:
        return line(f"( · )[{block.index}]".replace("-", MINUS))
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
    plain = line(captions.words(kind)) if not block.parameters and len(kind) <= 7 else None
    return _FORMULAS.get(kind, plain)
