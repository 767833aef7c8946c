"""From a line of text to LaTeX. Symbols and numbers become mathematics, and words stay words."""

from __future__ import annotations

import itertools
import re
import unicodedata

from flowdsp.render.diagram.layout.text import MINUS, Text, TextRun

#: The characters that would be markup, or another character, in LaTeX's text.
_ESCAPED = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
}
_GREEK_NAMES = """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho
sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega""".split()
_SIGN_NAMES = """cdot times pm le ge ne approx infty surd int lfloor rfloor lceil rceil downarrow
uparrow leftarrow rightarrow ldots""".split()
#: The characters that only LaTeX's mathematics has.
_SYMBOLS = {
    character: f"\\{name} "
    for character, name in zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ·×±≤≥≠≈∞√∫⌊⌋⌈⌉↓↑←→…",
        _GREEK_NAMES + _SIGN_NAMES,
        strict=True,
    )
} | {MINUS: "-", "′": "{}'", "<": "<", ">": ">", "|": "|"}
_ARITHMETIC = set("0123456789.+=()/ ") | _SYMBOLS.keys()
#: Beyond ASCII, pdfLaTeX can set these in any font encoding.
_PLAIN_LETTERS = "ßæÆœŒøØłŁ°µ²³½¼¾§–—‘’“”"
#: The command for each combining accent. pdfLaTeX knows few accented letters as characters.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
#: A character together with the combining accents that follow it.
_CHARACTER = re.compile(r".[\u0300-\u036f]*", re.DOTALL)


def latex(text: Text) -> str:
    """Return LaTeX that shows a line as it is, whatever characters it has."""
    has_symbols = any(run.italic or run.shift for run in text.runs)
    is_number = " " not in str(text) and set(str(text)) <= _ARITHMETIC

    def is_mathematics(run: TextRun) -> bool:
        if run.shift or (run.italic and " " not in run.text):
            return True
        return (has_symbols or is_number) and set(run.text) <= _ARITHMETIC

    written = ""
    for in_mathematics, group in itertools.groupby(text.runs, is_mathematics):
        runs = list(group)
        written += _mathematics(runs) if in_mathematics else "".join(map(_words, runs))
    return written


def beyond_pdflatex(text: Text) -> set[str]:
    """Return the characters of a line that need LuaLaTeX or XeLaTeX."""
    return {each for each in _CHARACTER.findall(str(text)) if _in_pdflatex(each) is None}


def _in_pdflatex(character: str) -> str | None:
    """Return how pdfLaTeX's text sets a character with its accents, or None if it cannot."""
    if character in _SYMBOLS:
        return f"${_SYMBOLS[character].strip()}$"
    if character in _PLAIN_LETTERS:
        return character
    decomposed = unicodedata.normalize("NFD", character)
    letter, accents = decomposed[0], decomposed[1:]
    if letter.isascii() and not accents:
        return _ESCAPED.get(letter, letter)
    if letter.isascii() and letter.isalpha() and accents in _ACCENTS:
        return f"\\{_ACCENTS[accents]}{{{letter}}}"
    return None


def _escaped(words: str) -> str:
    # What pdfLaTeX lacks is kept for other engines, but markup under an accent is still escaped.
    pieces = (
        _in_pdflatex(each) or _ESCAPED.get(each[0], each[0]) + each[1:]
        for each in _CHARACTER.findall(words)
    )
    # Two hyphens or two apostrophes would join into one other character.
    return re.sub(r"([-'])(?=\1)", r"\1{}", "".join(pieces))


def _words(run: TextRun) -> str:
    return f"\\textit{{{_escaped(run.text)}}}" if run.italic else _escaped(run.text)


def _mathematics(runs: list[TextRun]) -> str:
    written = ""
    for shift, group in itertools.groupby(runs, lambda run: run.shift):
        inner = "".join(map(_symbols, group))
        written += {0: inner, 1: f"^{{{inner.strip()}}}", -1: f"_{{{inner.strip()}}}"}[shift]
    if not written.strip():
        return written
    # Mathematics ignores spaces, so those at its ends go outside.
    before = " " if runs[0].text.startswith(" ") else ""
    after = " " if runs[-1].text.endswith(" ") else ""
    return f"{before}${written.strip()}${after}"


def _symbols(run: TextRun) -> str:
    """Return a run as it is written between dollar signs."""
    if set(run.text) <= _ARITHMETIC:
        return "".join(_SYMBOLS.get(character, character) for character in run.text)
    if not (run.text.isascii() and run.text.isalnum()):
        size = r"\scriptsize " if run.shift else ""
        return f"\\mbox{{{size}{_words(run)}}}"
    if not run.italic:
        return f"\\mathrm{{{run.text}}}"
    return run.text if len(run.text) == 1 else f"\\mathit{{{run.text}}}"
