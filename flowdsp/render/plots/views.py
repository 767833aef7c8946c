"""The kinds and options of `show`, and a view: a signal with how `show` asks to plot it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model import expressions, params

#: The rates of audio, in Hz.
AUDIBLE = (4000, 192000)
_COUNT = params.integer(1)
_SKIP = params.integer(0)
_OF = params.choice("amplitude", "power", "db")
_LEVELS: dict[str, params.Kind[Any]] = {
    "upto": params.POSITIVE,
    "scale": params.choice("db", "linear"),
    "range": params.POSITIVE,
}
_BINS: dict[str, params.Kind[Any]] = {
    "spacing": params.POSITIVE,
    "centered": params.FLAG,
    "of": _OF,
}
_FRAME = params.Kind(
    "'mean' or a whole number", lambda x: x if x == "mean" else params.integer().convert(x), False
)
_PLACES = params.Kind(
    "a number, or a list of them", lambda x: np.array([params.REAL.convert(k) for k in np.ravel(x)])
)
_CLOSE_UP = params.Kind(
    "true, false or only", lambda x: x if x == "only" else params.FLAG.convert(x), False
)
_OVER = {"over": params.TEXT}
_STRETCH = {"start": params.REAL, "stop": params.REAL}
#: What the elements of a frame stand for.
_ELEMENTS: dict[str, params.Kind[Any]] = {"axis": params.TEXT, "values": params.VECTOR}
#: The options of each kind, besides those that all have.
KINDS: dict[str, dict[str, params.Kind[Any]]] = {
    "waveform": {
        **_OVER,
        **_STRETCH,
        "style": params.choice("stems", "stairs", "line", "dots", "events"),
        "spectrum": params.FLAG,
        "close_up": _CLOSE_UP,
        "upto": params.POSITIVE,
    },
    "spectrum": {
        **_LEVELS,
        **_OVER,
        **_STRETCH,
        "size": _COUNT,
        "log": params.FLAG,
        "against": params.TEXT,
        "from": params.REAL,
        "copies": params.FLAG,
        "window": params.FLAG,
        "style": params.choice("line", "stems"),
        "peaks": params.integer(0, 24),
    },
    "bins": {**_LEVELS, **_BINS, **_OVER, "frame": _FRAME, "peaks": params.integer(0, 24)},
    "spectrogram": {**_LEVELS, **_BINS, "size": _COUNT},
    "frames": {
        **_ELEMENTS,
        **_STRETCH,
        "at_end": params.FLAG,
        "names": params.ANYTHING,
        "style": params.choice("lines", "map"),
    },
    "learning_curve": {**_OVER, "of": _OF, "smooth": _COUNT},
    "eye": {
        "period": params.between(1, math.inf),
        "offset": params.REAL,
        "skip": _SKIP,
        "traces": params.integer(1, 10000),
    },
    "constellation": {"skip": _SKIP},
    "xy": {"against": params.TEXT, "style": params.choice("line", "dots"), "skip": _SKIP},
    "path": {"names": params.ANYTHING, "contours": params.ANYTHING},
    "histogram": {**_OVER, "axis": params.TEXT, "bins": _COUNT, "range": params.VECTOR},
    "image": {"range": params.VECTOR, "frames": params.integer(1, 16), "centered": params.FLAG},
    "vectors": _OVER,
    "text": {},
    "last": {**_ELEMENTS, **_OVER},
    "hidden": {},
}
_COMMON: dict[str, params.Kind[Any]] = {
    "label": params.TEXT,
    "unit": params.TEXT,
    "mask": params.ANYTHING,
    "plot": params.FLAG,
    "signal": params.TEXT,
    "element": _SKIP,
    "minus": params.TEXT,
    "delay": params.between(0, math.inf),
    "limits": params.VECTOR,
    "same_scale": params.TEXT,
    "marks": params.ANYTHING,
    "guides": params.ANYTHING,
}
_AS_WRITTEN = ("names", "marks", "guides", "contours")


class AxisMark(NamedTuple):
    """Places along a panel's horizontal axis: those of a list, or all multiples of `every`."""

    places: Array
    every: float = 0

    def between(self, low: float, high: float) -> Array:
        """Return the places in sight. Multiples that are too many to tell apart are left out."""
        if self.every and high - low <= 100 * self.every:
            return self.every * np.arange(math.ceil(low / self.every), high // self.every + 1)
        return np.asarray(self.places[(low <= self.places) & (self.places <= high)])


class AxisFormula(NamedTuple):
    """An expression in the graph's params and in the places along a panel's axes."""

    text: str
    scope: Mapping[str, Any]

    def at(self, **places: Array) -> Array:
        """Return its value at each place."""
        found = np.asarray(expressions.evaluate(self.text, {**self.scope, **places}))
        shape = next(iter(places.values())).shape
        if found.dtype.kind not in "iuf" or found.shape not in ((), shape):
            raise FlowError(
                f"{brief(self.text)} does not give one real number at each place of its plot",
                f"Write it in terms of {' and '.join(places)}, and of params that are numbers.",
            )
        return np.broadcast_to(found, shape)


@dataclass(eq=False)
class SignalView:
    """A signal to plot.

    Attributes:
        nature: "sampled", "analog" or "held".
        shape: Of its frames; a further axis of the samples counts channels.
        kind, options: What `show` says.
        companions: Signals that are drawn in its panel.
        against: The signal along the horizontal axis, for the kind "xy". For a spectrum, the one
            by whose spectrum it is divided.
        from_frames: Whether its channels were the elements of frames.
    """

    name: str
    samples: Array
    fs: float
    nature: str
    shape: tuple[int, ...]
    kind: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    companions: list[SignalView] = field(default_factory=list)
    against: SignalView | None = None
    from_frames: bool = False

    @property
    def label(self) -> str:
        return str(self.options.get("label", self.name))

    @property
    def duration(self) -> float:
        return len(self.samples) / self.fs

    @property
    def columns(self) -> Array:
        """The samples with one column for each element and channel."""
        return self.samples.reshape(len(self.samples), int(np.prod(self.samples.shape[1:])))


def read_show(name: str, written: Any, names: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """Check one entry of `show`, and return its kind ("" if it gives none) and its options."""
    given = dict(written) if isinstance(written, Mapping) else {"as": written}
    kind = given.pop("as", None)
    kind = "" if kind is None else params.read(f"show: {name}", params.choice(*KINDS), kind, {})
    known = _COMMON | KINDS[kind or "waveform"]
    for key in given:
        if key not in known:
            raise FlowError(
                f"'{name}' is shown as {kind or 'waveform'}, which has no option {brief(key)}",
                suggest(key, known),
            )
    options = {}
    for key, item in given.items():
        if (known[key] is params.TEXT and isinstance(item, str)) or key in _AS_WRITTEN:
            options[key] = item
        else:
            options[key] = params.read(key, known[key], item, names)
    if "marks" in options:
        marks = _labelled("marks", given["marks"])
        options["marks"] = {label: _mark(marks[label], names) for label in marks}
    if "guides" in options:
        guides = _labelled("guides", given["guides"])
        options["guides"] = {label: _formula(guides[label], names) for label in guides}
    if "contours" in options:
        options["contours"] = _formula(given["contours"], names)
    limits = options.get("limits", [0, 1])
    if len(limits) != 2 or np.iscomplexobj(limits) or limits[0] >= limits[1]:
        raise FlowError(f"the limits of '{name}' are not two rising numbers", "Write [low, high].")
    return kind, options


def _labelled(option: str, written: Any) -> dict[str, Any]:
    if not isinstance(written, Mapping):
        raise FlowError(
            f"'{option}' must map labels to values, not be {brief(written)}",
            f"Write it as in {option}: {{limit: 0.5}}.",
        )
    return {str(label): value for label, value in written.items()}


def _mark(written: Any, names: Mapping[str, Any]) -> AxisMark:
    if isinstance(written, Mapping) and written.keys() == {"every"}:
        return AxisMark(np.empty(0), params.read("every", params.POSITIVE, written["every"], names))
    return AxisMark(params.read("marks", _PLACES, written, names))


def _formula(written: Any, names: Mapping[str, Any]) -> AxisFormula:
    expressions.parse(str(written))
    return AxisFormula(str(written), names)


def is_image_shape(shape: tuple[int, ...]) -> bool:
    """Return whether frames of this shape look like grey, RGB or RGBA pictures."""
    return len(shape) > 1 and min(shape[:2]) >= 8 and shape[2:] in ((), (3,), (4,))


def is_stereo(view: SignalView) -> bool:
    """Return whether a signal is real pairs at an audio rate, which `show` leaves as waves."""
    is_pairs = view.shape == (2,) and view.samples.dtype.kind != "c" and view.nature == "sampled"
    is_wave = view.kind in ("", "waveform", "spectrum", "spectrogram")
    return is_pairs and is_wave and AUDIBLE[0] <= view.fs <= AUDIBLE[1]
