"""Laying out C: blocks, long lines, tables, and comments that stay comments whatever they hold."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence

from flowdsp.backends.names import one_ascii_line

LINE_WIDTH = 100
#: The width of a comment or a row of a table, which leaves room for its indent.
TEXT_WIDTH = 92
_LONGEST_COMMENT = 200


def indented(lines: Sequence[str]) -> list[str]:
    return [f"    {line}" if line else "" for line in lines]


def braced(head: str, lines: Sequence[str]) -> list[str]:
    return [f"{head} {{", *indented(lines), "}"]


def function(signature: str, body: Sequence[str]) -> list[str]:
    return [signature, "{", *indented(body), "}"]


def wrapped(line: str) -> list[str]:
    """Break a long statement at the spaces outside its indices."""
    if len(line) <= LINE_WIDTH or "/*" in line:
        return [line]
    indent = len(line) - len(line.lstrip())
    # C has no use for @, so it can stand for a space at which the line must not break.
    protected = re.sub(r"\[[^]]*]", lambda index: index[0].replace(" ", "@"), line)
    parts = textwrap.wrap(
        protected,
        LINE_WIDTH,
        subsequent_indent=" " * (indent + 8),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [part.replace("@", " ") for part in parts]


def _safe_in_comment(text: str) -> str:
    """Return a text as one line of ASCII that can neither end a comment nor splice a line."""
    # A space goes into each */ and /*, and into the ?? that starts a trigraph.
    return re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", one_ascii_line(text)).replace("\\", "|")


def comment(text: str) -> str:
    shortened = textwrap.shorten(_safe_in_comment(text), _LONGEST_COMMENT, placeholder=" ...")
    return f"/* {shortened} */"


def paragraphs(*texts: str) -> list[str]:
    """Return the lines of a comment that holds some paragraphs. Empty ones are left out."""
    lines: list[str] = []
    for text in filter(None, texts):
        lines.append(" *" if lines else "/*")
        lines += [f" * {line}" for line in textwrap.wrap(_safe_in_comment(text), TEXT_WIDTH)]
    return [*lines, " */"]


def initializer(declaration: str, items: list[str]) -> list[str]:
    """Return the lines that define an array."""
    text = " ".join(f"{item}," for item in items)
    rows = textwrap.wrap(text, TEXT_WIDTH, break_on_hyphens=False)
    return [f"{declaration} = {{", *indented(rows), "};"]
