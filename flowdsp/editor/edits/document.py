"""Changing one value, key or item of a YAML text, and leaving every other character alone.

Each change reads the text again, so nodes from before a change must not be used after it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from flowdsp.editor.edits import spelling
from flowdsp.editor.edits.spelling import Stacked
from flowdsp.editor.edits.tree import BYTE_ORDER_MARK, YamlNode, after_colon, read_tree
from flowdsp.errors import FlowError

LINE_BREAK = re.compile(r"\r\n|\r|\n")
_COMMA = re.compile(r"(?:\s|#[^\r\n]*)*+,")
_BY_HAND = "Make this change in the text."


class Patch(NamedTuple):
    """Puts `text` in the place of the characters from `start` up to `end`."""

    start: int
    end: int
    text: str = ""


class YamlDocument:
    """A text with its tree.

    Attributes:
        findings: What others have worked out from the tree. Each change empties it.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.root = read_tree(text)
        self.findings: dict[Hashable, Any] = {}
        line_break = LINE_BREAK.search(text)
        self.newline = line_break[0] if line_break else "\n"
        self.is_json = self.root.is_flow and any(
            child.key and child.key.style == '"' for child in self.root.children[:1]
        )

    def apply(self, patches: Iterable[Patch]) -> None:
        text = self.text
        for start, end, new in sorted(set(patches), reverse=True):
            text = text[:start] + new + text[end:]
        if text == self.text:
            return
        try:
            self.root = read_tree(text)
        except FlowError as error:
            raise FlowError(f"this edit would break the file: {error.problem}", _BY_HAND) from None
        self.text = text
        self.findings.clear()

    def line_number(self, place: int) -> int:
        return len(LINE_BREAK.findall(self.text, 0, place)) + 1

    def line_start(self, place: int) -> int:
        start = max(self.text.rfind("\n", 0, place), self.text.rfind("\r", 0, place)) + 1
        return start or int(self.text.startswith(BYTE_ORDER_MARK))

    def line_end(self, place: int) -> int:
        line_break = LINE_BREAK.search(self.text, place)
        return line_break.start() if line_break else len(self.text)

    def margin(self, place: int) -> str:
        """Return what stands before a place on its line."""
        return self.text[self.line_start(place) : place]

    def indentation(self, node: YamlNode) -> str:
        """Return the white space that brings a new line to the start of an entry."""
        return re.sub(r"\S", " ", self.margin(node.entry_start))

    def step(self) -> str:
        """Return one level of indentation, as the file has it."""
        for child in self.root.children:
            if child.kind == "mapping" and not child.is_flow:
                return self.indentation(child.children[0]).removeprefix(self.indentation(child))
        return "  "

    def inline(self, value: Any, in_brackets: bool) -> str:
        return spelling.as_json(value) if self.is_json else spelling.inline(value, in_brackets)

    def refuse_shared(self, node: YamlNode | None) -> None:
        """Refuse to change the contents of a node if that would change other places too."""
        while node is not None:
            if node.is_shared or node.target:
                raise FlowError(
                    f"line {self.line_number(node.start)} is shared through a YAML anchor, "
                    "so this edit would change other places too",
                    f"Write the value out in the place of each alias, or {_BY_HAND.lower()}",
                )
            node = node.parent

    def replace(self, node: YamlNode, value: Any) -> None:
        self.refuse_shared(node.parent)
        self.apply(self.replacement(node, value))

    def replacement(self, node: YamlNode, value: Any) -> list[Patch]:
        """Return the patches that put a value in the place of a node."""
        if node.parent is None:
            return [self._first_lines(node, value)]
        written = self.inline(value, node.is_in_brackets)
        if isinstance(value, str) and value.isprintable() and node.style == "'":
            written = "'" + value.replace("'", "''") + "'"
        elif isinstance(value, str) and node.style == '"':
            written = spelling.as_json(value)
        if node.key is None:
            return [Patch(node.start, node.end, " " * (node.start == node.end) + written)]
        colon_end = after_colon(self.text, node.key)
        if isinstance(value, Stacked) and value and not node.is_in_brackets:
            lines = spelling.stacked_lines(value, self.step())
            below = self._lines_after(node.end, self.indentation(node) + self.step(), lines)
            return [Patch(colon_end, node.end), below]
        if node.start == node.end:
            return [Patch(node.key.end, colon_end, f": {written}")]
        if node.kind == "list" and not node.is_flow and not node.is_shared:
            # Such a list may stand in its key's own column, where no other value can.
            if not self.text[colon_end : node.start].strip():
                return [Patch(colon_end, node.end, f" {written}")]
            return [Patch(node.start, node.end, self.step() + written)]
        return [Patch(node.start, node.end, written)]

    def _first_lines(self, root: YamlNode, value: Any) -> Patch:
        lines = spelling.stacked_lines(Stacked(value), self.step())
        opening = self.newline if self.margin(root.start) else ""
        return Patch(root.start, root.end, opening + self.newline.join([*lines, ""]))

    def _lines_after(self, place: int, indentation: str, lines: Iterable[str]) -> Patch:
        end = self.line_end(place)
        return Patch(end, end, "".join(self.newline + (x and indentation + x) for x in lines))

    def key_replacement(self, node: YamlNode, name: str) -> list[Patch]:
        """Return the patches that give a value another key, and keep it in its column."""
        assert node.key and node.parent
        (patch,) = self.replacement(node.key, name)
        colon_end = after_colon(self.text, node.key)
        width = self._value_offset(node)
        is_padded = self.text[colon_end : node.start].isspace()
        if not is_padded or not width or width != self._aligned_width(node.parent):
            return [patch]
        return [Patch(node.key.start, node.start, f"{patch.text}: ".ljust(width))]

    def _value_offset(self, node: YamlNode) -> int:
        """Return how far a value starts from its key, or 0 if it is not on the key's line."""
        on_same_line = node.start < node.end and node.start <= self.line_end(node.entry_start)
        return node.start - node.entry_start if on_same_line else 0

    def _aligned_width(self, mapping: YamlNode) -> int:
        """Return the offset at which a mapping lines up its values, or 0 if it does not."""
        padded = Counter(
            self._value_offset(child)
            for child in mapping.children
            if not mapping.is_flow and self.text[child.start - 2 : child.start] == "  "
        )
        del padded[0]
        return padded.most_common(1)[0][0] if padded else 0

    def put(
        self,
        mapping: YamlNode,
        key: str,
        value: Any,
        place: int | None = None,
        lines: list[str] | None = None,
    ) -> None:
        """Give a key a value. A new key goes at the end, or before the entry number `place`.

        Args:
            lines: The new entry as it was written elsewhere, to be used if lines fit here.
        """
        if mapping.target:
            self.replace(mapping, {**spelling.data_of(mapping), key: value})
            return
        own = next((child for child in mapping.children if child.name == key), None)
        if own is not None:
            self.replace(own, value)
        elif mapping.is_null or (isinstance(value, Stacked) and self._is_bare_braces(mapping)):
            self.replace(mapping, Stacked({key: value}))
        elif mapping.is_flow:
            entry = f"{self.inline(key, True)}: {self.inline(value, True)}"
            self._insert_in_brackets(mapping, entry, place)
        else:
            width = self._aligned_width(mapping)
            lines = lines or spelling.entry_lines(key, value, self.step(), width)
            self._insert_lines(mapping, lines, place)

    def _is_bare_braces(self, node: YamlNode) -> bool:
        return node.is_flow and not node.children and not node.is_in_brackets

    def append(self, node: YamlNode, value: Any) -> None:
        """Add an item to a list. Any other value becomes the first item of a list."""
        if node.kind != "list":
            self.replace(node, [*map(spelling.data_of, node.listed()), value])
        elif node.is_flow:
            self._insert_in_brackets(node, self.inline(value, True), None)
        else:
            self.refuse_shared(node)
            dash = self.indentation(node.children[0])[: len(self.margin(node.start))] + "- "
            self.apply([self._lines_after(node.end, dash, [spelling.inline(value)])])

    def _insert_lines(self, mapping: YamlNode, lines: list[str], place: int | None) -> None:
        self.refuse_shared(mapping)
        first = mapping.children[0]
        indentation = self.indentation(first)
        if place == 0:
            text = (self.newline + indentation).join([*lines, ""])
            self.apply([Patch(first.entry_start, first.entry_start, text)])
        else:
            self.apply([self._lines_after(mapping.children[:place][-1].end, indentation, lines)])

    def _insert_in_brackets(self, node: YamlNode, entry: str, place: int | None) -> None:
        self.refuse_shared(node)
        if not node.children:
            self.apply([Patch(node.start + 1, node.start + 1, entry)])
            return
        has_one_a_line = all(self.margin(each.entry_start).isspace() for each in node.children[1:])
        last = node.children[-1]
        gap = " "
        if has_one_a_line and self.margin(last.entry_start).isspace():
            gap = self.newline + self.indentation(last)
        if place == 0:
            start = node.children[0].entry_start
            self.apply([Patch(start, start, f"{entry},{gap}")])
            return
        end = node.children[:place][-1].end
        rest = self.text[end : self.line_end(end)]
        if gap == " " or not re.fullmatch(r"\s*,?\s*#.*", rest):
            self.apply([Patch(end, end, f",{gap}{entry}")])
        elif rest.lstrip().startswith(","):  # A comment stays on the line that it speaks of.
            self.apply([Patch(end, end + len(rest), f"{rest}{gap}{entry},")])
        else:
            self.apply([Patch(end, end + len(rest), f",{rest}{gap}{entry}")])

    def remove(self, node: YamlNode) -> None:
        """Take an entry out of its mapping, or an item out of its list."""
        assert node.parent
        self.refuse_shared(node.parent)
        if node.is_in_brackets:
            self.apply(self._removal_in_brackets(node, node.parent.children))
            return
        start = node.entry_start
        later = node.parent.children[node.parent.children.index(node) + 1 :]
        if node.key and self.margin(start).strip() and later:  # the first key after a dash
            self.apply([Patch(start, later[0].entry_start)])
        else:
            self.apply([self.line_removal(start, node.end)])

    def line_removal(self, start: int, end: int) -> Patch:
        """Return the patch that removes the whole lines on which some characters stand."""
        start, end = self.line_start(start), self.line_end(end)
        if line_break := LINE_BREAK.match(self.text, end):
            return Patch(start, line_break.end())
        before = self.text[:start].removesuffix("\n").removesuffix("\r")
        return Patch(len(before), end)

    def _removal_in_brackets(self, node: YamlNode, siblings: list[YamlNode]) -> list[Patch]:
        place = siblings.index(node)
        start = node.entry_start
        if place and not self.text[siblings[place - 1].end : start].strip(", \t"):
            return [Patch(siblings[place - 1].end, node.end)]
        if node is not siblings[-1]:
            next_start = siblings[place + 1].entry_start
            if "#" not in self.text[node.end : next_start]:
                return [Patch(start, next_start)]
        elif place and "#" not in self.text[siblings[place - 1].end : self.line_end(node.end)]:
            return [Patch(siblings[place - 1].end, node.end)]
        comma = _COMMA.match(self.text, node.end)
        commas = [Patch(comma.end() - 1, comma.end())] if comma else []
        return [Patch(start, node.end), *commas]

    def list_to_mapping(self, node: YamlNode, entries: Sequence[tuple[str, Any]]) -> None:
        """Put one entry in the place of each item of a list, and keep its layout and comments."""
        if node.kind != "list" or any(child.kind != "scalar" for child in node.children):
            self.replace(node, dict(entries))
            return
        self.refuse_shared(node)
        patches = []
        if node.is_flow:
            patches = [Patch(node.start, node.start + 1, "{"), Patch(node.end - 1, node.end, "}")]
        for child, (key, value) in zip(node.children, entries, strict=True):
            entry = f"{self.inline(key, node.is_flow)}: {self.inline(value, node.is_flow)}"
            if node.is_flow:
                patches.append(Patch(child.start, child.end, entry))
            else:
                indented = self.indentation(node) + self.step() + entry
                patches.append(Patch(self.line_start(child.start), child.end, indented))
        self.apply(patches)

    def rewording(self, scalar: YamlNode, changes: Iterable[Patch]) -> list[Patch]:
        """Return the patches for changes within a scalar, whose places count in its value."""
        ordered = sorted(set(changes), reverse=True)
        in_place = [self._in_place(scalar, change) for change in ordered]
        if None not in in_place:
            return [patch for patch in in_place if patch]
        value = scalar.value
        for start, end, new in ordered:
            value = value[:start] + new + value[end:]
        return self.replacement(scalar, value)

    def _in_place(self, scalar: YamlNode, change: Patch) -> Patch | None:
        """Find a word of a scalar in the text, where it may be folded over lines or quoted."""
        old = scalar.value[change.start : change.end]
        if old == scalar.value or not re.fullmatch(r"[\w.]+", change.text):
            return None
        pattern = re.compile(f"(?={re.escape(old)})")
        in_value = [found.start() for found in pattern.finditer(scalar.value)]
        in_text = [found.start() for found in pattern.finditer(self.text, scalar.start, scalar.end)]
        if len(in_value) != len(in_text):
            return None
        start = in_text[in_value.index(change.start)]
        return Patch(start, start + len(old), change.text)

    def comments_start(self, node: YamlNode) -> int:
        """Return where the comment lines right above an entry start, or else its own line."""
        start = self.line_start(node.entry_start)
        opening = self.indentation(node) + "#"
        while start > 1:
            above = self.line_start(start - len(self.newline))
            if not self.text.startswith(opening, above):
                break
            start = above
        return start

    def original_lines(self, node: YamlNode) -> list[str]:
        """Return an entry's lines and comments without their indentation, if they can be moved."""
        text = self.text[self.comments_start(node) : self.line_end(node.end)]
        if node.is_in_brackets or re.search(r"[\s\[{,][&*]\w", text):
            return []
        return [line.removeprefix(self.indentation(node)) for line in LINE_BREAK.split(text)]
