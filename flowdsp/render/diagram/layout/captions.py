"""From a block's name and parameters to the words that are written in it or beside it."""

from __future__ import annotations

import numbers
import re
import string
import textwrap
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from flowdsp.errors import FormulaPlace
from flowdsp.ir.formats import Format
from flowdsp.model.netlist import Instance
from flowdsp.model.specs import Spec
from flowdsp.render.diagram.layout import mathematics, text
from flowdsp.render.diagram.layout.sheet import DrawOptions
from flowdsp.render.diagram.layout.text import MINUS, Text, line, small

_CAPITALS = {
    *"ac adc adpcm agc am cic cwt dac dc dct dft dpcm dtmf dwt ecg fft fir fm idct idft".split(),
    *"idwt ifft iir imdct jpeg lms mdct mpeg nlms pcm qmf qrs rgb rls rms snr xor yiq".split(),
    *"awgn bpf hpf iq lfo lpf nco pid pll psk qam rrc vco zoh".split(),
}
#: A name of three letters or fewer is taken for a scratch name, unless it is one of these.
_SHORT_WORDS = {*"bit dry ear eye far hum key low mic mid mix net odd red tap top wet".split()}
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


def copy_variables(spec: Spec, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the variables of a copy, but for those that are just the value of a parameter."""
    passed_on = [spec.params[key] for key in values if isinstance(spec.params[key], str)]
    return {
        name: value
        for name, value in spec.variables.items()
        if name not in passed_on and not isinstance(value, range)  # a range only counts copies
    }


def telling_name(path: str, spec: Spec, kind: str, options: DrawOptions) -> str:
    """Return a block's name if it tells a reader something, as "plant" does and "cj" does not.

    An editor shows every name, since its user needs them. H and h1 count as symbols.
    """
    name = own_name(path, spec, kind)
    letters = name.strip("_" + string.digits)
    is_symbol = text.is_variable(name) and not (len(name) == 1 and name.islower())
    is_word = len(letters) > 3 or letters in _SHORT_WORDS or letters.lower() in _CAPITALS
    is_foreign = not name.isascii()
    return name if options.editing or is_symbol or is_word or is_foreign else ""


def own_name(path: str, spec: Spec, kind: str) -> str:
    """Return a block's name, unless that only repeats its type or is not the user's.

    The name of a formula belongs to its signal, and is written on the wire.
    """
    name = path.rpartition("/")[2]
    if isinstance(spec.origin, FormulaPlace) and name.startswith(spec.origin.owner):
        return ""
    repeats_type = name.rstrip(string.digits) in (kind, kind.rstrip(string.digits))
    return "" if repeats_type or ":" in name else name


def heading(path: str, spec: Spec, values: Mapping[str, Any], options: DrawOptions) -> list[Text]:
    kind = PurePath(spec.type).stem or spec.type
    name = telling_name(path, spec, kind, options)
    if spec.label is not None:
        lines = text.typed(spec.label)
    elif text.is_variable(name):
        lines = [text.variable(name)]
    else:
        lines = [line(row) for row in textwrap.wrap(words(name or kind), 18)]
    variables = copy_variables(spec, values)
    values = variables | {spec.spellings.get(key, key): value for key, value in values.items()}
    shows_type = words(kind).lower() in " ".join(map(str, lines)).lower()
    return lines + settings(values, options, [] if shows_type else text.typed(words(kind))[:1])


def settings(
    values: Mapping[str, Any], options: DrawOptions, first: list[Text] | None = None
) -> list[Text]:
    """Return up to three parameters, on as few short lines as will hold them."""
    shown = [
        (key, value)
        for key, value in values.items()
        if key not in _NEVER_SHOWN and value is not None and value is not False
    ]
    shown.sort(key=lambda item: item[0] == "structure")  # what a filter does matters more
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
        return line(format_name(value))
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
    if key.endswith("_db") and real:
        return line(words(key.removesuffix("_db")), " ", written, " dB")
    if value is True:
        return line(words(key))
    return line(text.variable(key), " = " if text.is_variable(key) else " ", written)


def format_name(form: Format) -> str:
    if form.frac is None:
        return f"float{form.bits}"
    if form.frac == form.bits - 1:
        return f"Q{form.frac}"
    if 0 < form.frac < form.bits:
        return f"Q{form.bits - form.frac}.{form.frac}"
    if form.frac == 0:
        return f"{form.bits} bits"
    return f"{form.bits} bits, frac {form.frac}".replace("-", MINUS)


def coefficient(instance: Instance, value: Any, options: DrawOptions) -> Text:
    """Return a factor as a number, or as the expression or the name that it was given."""
    written = instance.spec.params.get("value")
    if instance.spec.params.get("divisor") is not None:
        sides = (str(np.asarray(instance.spec.params[k]).tolist()) for k in ("value", "divisor"))
        written = "/".join(part if re.fullmatch(r"[\w.]+", part) else f"({part})" for part in sides)
    name = own_name(instance.name, instance.spec, instance.block.type_name)
    if options.symbols and isinstance(written, str) and len(written) <= 24:
        return text.joined(" ", mathematics.typeset(written))
    if name and (options.symbols or np.size(value) > 3):
        return text.variable(name)
    return text.quantity(value, options.digits)._replace(size=13)
