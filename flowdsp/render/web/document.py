"""The page itself: its template, style, scripts and data, in one file that loads nothing."""

from __future__ import annotations

import base64
import hashlib
import html
import json
import re
import string
from collections.abc import Iterable
from importlib import resources
from typing import Any

from flowdsp.render.diagram.painting.shapes import THEMES

#: The modules that the editor uses too, and then the report's own.
_MODULES = (
    *"dom numbers signals chart signal_charts typesetting diagram viewport".split(),
    *"board inspector sections main".split(),
)


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath("assets", name).read_text("utf-8")


def _script() -> str:
    """Join the modules into one script, since a page from file:// cannot import any.

    That works because no two of them define the same name at their top level.
    """
    joined = "\n".join(_asset(f"{name}.js") for name in _MODULES)
    return '"use strict";\n' + re.sub(r"(?m)^import [^;]*;\n|^export ", "", joined)


def shared_style() -> str:
    """Return the style of report and editor, with rules that give diagrams their dark theme."""
    rules = [
        f':is(#sheet, .symbol) [{paint}="{light}"] '
        f"{{ {paint}: light-dark({light}, {THEMES['dark'][role]}); }}"
        for role, light in THEMES["light"].items()
        for paint in ("fill", "stroke")
    ]
    return "\n".join([*rules, _asset("shared.css")])


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _encoded(data: Any) -> str:
    """Return JSON that can stand in a script element: no text in it can end that."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def document(title: str, drawings: Iterable[str], data: Any) -> str:
    style = shared_style() + _asset("page.css")
    script = _script()
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    return string.Template(_asset("page.html")).substitute(
        title=html.escape("".join(c if c.isprintable() else " " for c in title)),
        policy=policy,
        style=style,
        script=script,
        drawings="\n".join(f'<template class="drawing">{svg}</template>' for svg in drawings),
        data=_encoded(data),
    )
