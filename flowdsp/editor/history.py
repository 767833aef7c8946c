"""Undo and redo for the text of a graph file."""

from __future__ import annotations

from collections.abc import Hashable


class History:
    """The present text, with the texts before and after it.

    Args:
        most_steps, most_characters: Beyond either of these the oldest steps are forgotten. The
            last step can always be undone.
    """

    def __init__(
        self, text: str = "", most_steps: int = 500, most_characters: int = 20_000_000
    ) -> None:
        self.text = text
        self._most_steps = most_steps
        self._most_characters = most_characters
        self._earlier: list[str] = []
        self._later: list[str] = []
        self._merge_key: Hashable = None

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._later)

    def change(self, text: str, merge_key: Hashable = None) -> None:
        """Make a text the present one.

        Changes in a row that have the same `merge_key`, such as those of one drag of a slider,
        are undone as one step.
        """
        if text == self.text:
            return
        if merge_key is None or merge_key != self._merge_key:
            self._earlier.append(self.text)
            self._forget_oldest()
        elif text == self._earlier[-1]:
            # The drag is back at its start, and a step that changes nothing would only confuse.
            self._earlier.pop()
            merge_key = None
        self._later.clear()
        self._merge_key = merge_key
        self.text = text

    def undo(self) -> str:
        """Go one step back, if there is one, and return the text."""
        return self._move(self._earlier, self._later)

    def redo(self) -> str:
        """Go one step forward, if there is one, and return the text."""
        return self._move(self._later, self._earlier)

    def _move(self, ahead: list[str], behind: list[str]) -> str:
        self._merge_key = None
        if ahead:
            behind.append(self.text)
            self.text = ahead.pop()
        return self.text

    def _forget_oldest(self) -> None:
        characters = sum(map(len, self._earlier))
        while len(self._earlier) > 1 and (
            len(self._earlier) > self._most_steps or characters > self._most_characters
        ):
            characters -= len(self._earlier.pop(0))
