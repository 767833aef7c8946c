"""From the text of a formula to typeset lines: minus signs, dots, raised powers and x(n - 1)."""

from __future__ import annotations

import ast
import re

from flowdsp.model import expressions
from flowdsp.model.formulas.syntax import time_index
from flowdsp.render.diagram.layout import text
from flowdsp.render.diagram.layout.text import MINUS, Text, TextRun, italic, line

#: The widest line in pixels, and the most lines. Dots stand for the rest of a longer formula.
_WIDEST, _MOST_LINES = 290, 8
_TOKEN = re.compile(
    r"""'[^']*'|"[^"]*"|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?j?|\w+|\*\*|//|<<|>>|[<>=!]=|\S"""
)
#: What follows the name of a function or of a parameter, which is set upright; x(n-1) is no call.
_CALL_OR_KEYWORD = re.compile(r"\s*(=(?!=)|\((?!\s*n\s*[-)]))")
#: The operators that have a space on each side.
_SPACED = {
    **{same: same for same in "+ < > & | << >> // if else and or".split()},
    "-": MINUS,
    "*": "·",
    "%": "mod",
    "<=": "≤",
    ">=": "≥",
    "==": "=",
    "!=": "≠",
}
#: What stands for the brackets of abs. No formula has these tokens.
_OPENING_BAR, _CLOSING_BAR = "(|", "|)"
_NAMES = {
    "pi": line(italic("π")),
    "fs": text.FS,
    "inf": line("∞"),
    "not": line("not "),
    _OPENING_BAR: line("|"),
    _CLOSING_BAR: line("|"),
}
_FUNCTIONS = {"decibels": "dB", "sqrt": "√", "real": "Re", "imag": "Im", "angle": "arg"}
#: A line is broken before one of these, or else after a comma, or else at any space.
_BREAKS = ("if", "else", "and", "or", "+", MINUS, "·")


def signal_name(name: str) -> Text:
    """Write the name of a signal, and ``x[n-2]`` as x(n - 2)."""
    tap = re.fullmatch(r"(.+)\[n-([0-9]+)\]", name)
    if tap:
        return line(text.variable(tap[1]), "(", italic("n"), f" {MINUS} {tap[2]})")
    return text.variable(name)


def typeset(formula: str) -> list[Text]:
    """Return the lines that show a formula."""
    lines = _wrapped(_words(formula.strip()))
    if len(lines) > _MOST_LINES:
        return [*lines[: _MOST_LINES - 1], line("…")]
    return lines


def displayed(formula: str) -> list[Text]:
    """Return the lines that show a formula in a box, where a quotient is set as a fraction."""
    formula = formula.strip()
    root = expressions.parse(formula)
    if isinstance(root, ast.BinOp) and isinstance(root.op, ast.Div):
        above, below = (
            typeset(" ".join(formula[part.col_offset : part.end_col_offset].split()))
            for part in (root.left, root.right)
        )
        if len(above) == len(below) == 1:
            return text.fraction(above[0], below[0])
    return typeset(formula)


def _layout_of(formula: str) -> tuple[dict[int, str], set[int]]:
    """Return the characters that are replaced, by their places, and the places that are raised."""
    replaced: dict[int, str] = {}
    raised: set[int] = set()
    for node in ast.walk(expressions.parse(formula)):
        if isinstance(node, ast.Subscript) and time_index(node):
            replaced[formula.rindex("[", 0, node.slice.col_offset)] = "("
            replaced[(node.end_col_offset or 0) - 1] = ")"
        elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
            start, end = node.right.col_offset, node.right.end_col_offset or 0
            if start in raised:  # there is only one height of script, so this keeps its ^
                continue
            raised.update(range(start, end))
            # The operator goes, and so do the brackets round the exponent.
            operator = max(formula.rfind("^", 0, start), formula.rfind("**", 0, start))
            gone = [*range(operator, start), *range(end, node.end_col_offset or 0)]
            replaced |= dict.fromkeys(gone, "")
        elif isinstance(node, ast.Call) and re.match(r"abs\s*\(", formula[node.col_offset :]):
            replaced[node.col_offset] = ""
            replaced[formula.index("(", node.col_offset)] = _OPENING_BAR
            replaced[(node.end_col_offset or 0) - 1] = _CLOSING_BAR
    return replaced, raised


def _words(formula: str) -> list[tuple[Text, int]]:
    """Return the pieces between the spaces, each with the number of brackets open before it."""
    replaced, raised = _layout_of(formula)
    words: list[tuple[list[TextRun], int]] = [([], 0)]
    depth = 0
    follows_operand = False
    for match in _TOKEN.finditer(formula):
        token = replaced.get(match.start(), match[0])
        if token == "*" and _needs_no_dot(formula, match.start()):
            token = ""
        is_operator = token in _SPACED and follows_operand
        is_called = len(token) > 1 and _CALL_OR_KEYWORD.match(formula, match.end()) is not None
        runs = (line(_SPACED[token]) if is_operator else _symbol(token, is_called)).runs
        if match.start() not in raised and _is_free_literal(formula, match):
            runs = text.number(complex(token), 12).runs
        if match.start() in raised:
            if is_operator and _SPACED[token].isalpha():
                runs = line(f" {_SPACED[token]} ").runs
            words[-1][0].extend(run._replace(shift=1) for run in runs)
        elif is_operator:
            words += [(list(runs), depth), ([], depth)]
        else:
            words[-1][0].extend(runs)
            if token in ("(", "[", _OPENING_BAR):
                depth += 1
            elif token in (")", "]", _CLOSING_BAR):
                depth -= 1
            elif token == ",":
                words.append(([], depth))
        last = match[0][-1]
        follows_operand = (
            (last.isalnum() or last in ")]'\"._") and not is_operator and token != "not"
        )
    return [(line(*runs), depth) for runs, depth in words if runs]


def _is_free_literal(formula: str, match: re.Match[str]) -> bool:
    """Return whether a token such as 2j or 3e-9 can be written as a product without brackets."""
    is_literal = re.fullmatch(r"[\d.]+([eE][-+]?\d+j?|j)", match[0]) is not None
    is_divisor = formula[: match.start()].rstrip(" -").endswith(("/", "%"))
    is_base = formula[match.end() :].lstrip().startswith(("^", "**"))
    return is_literal and not (is_divisor or is_base)


def _needs_no_dot(formula: str, place: int) -> bool:
    """Return whether a product is that of a plain number and a symbol, as 2π is.

    After a division or a power the dot stays, since 1/2π would be read as 1/(2π).
    """
    number = re.search(
        r"(^|[(\[,+=]|(?<![/^*eE])-|[^*]\*)[\d.]+j?$", formula[:place].replace(" ", "")
    )
    name = re.match(r"\s*(\w+)", formula[place + 1 :])
    return bool(number and name and (name[1] == "pi" or text.is_variable(name[1])))


def _symbol(token: str, is_upright: bool) -> Text:
    if token in _NAMES:
        return _NAMES[token]
    if is_upright and token.isidentifier():
        return line(_FUNCTIONS.get(token, token.replace("_", " ")))
    if not token.isidentifier():
        return text.typed(token if token[:1] in "'\"" else token.replace("-", MINUS))[0]
    return (
        text.variable(token) if text.is_variable(token) else line(italic(token.replace("_", " ")))
    )


def _wrapped(words: list[tuple[Text, int]]) -> list[Text]:
    """Fill lines, and break each where the fewest brackets are open."""

    def cost_of_break(place: int) -> tuple[int, int, int]:
        word, depth = words[place]
        if str(word) in _BREAKS:
            rank = _BREAKS.index(str(word))
        else:
            rank = len(_BREAKS) if str(words[place - 1][0]).endswith(",") else len(_BREAKS) + 1
        return depth, rank, -place

    def joined(count: int) -> Text:
        return text.joined(" ", (word for word, _ in words[:count]))

    lines: list[Text] = []
    while words and len(lines) <= _MOST_LINES:
        count = 1
        while count < len(words) and joined(count + 1).width <= _WIDEST:
            count += 1
        if count < len(words):
            places = [k for k in range(1, count + 1) if joined(k).width > _WIDEST / 3]
            count = min(places, key=cost_of_break, default=count)
        lines.append(joined(count))
        words = words[count:]
    return lines
