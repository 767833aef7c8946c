"""Single LLVM instructions on vectors of one width. None has a fast-math flag."""

from __future__ import annotations

import struct
from collections.abc import Sequence

from flowdsp.backends.llvm.builder import Builder, splat, vector


def double(number: float) -> str:
    """Return the exact LLVM literal of a double."""
    return "0x" + struct.pack(">d", number).hex()


class Instructions:
    def __init__(self, builder: Builder, width: int) -> None:
        self.b = builder
        self.width = width

    def kind(self, item: str) -> str:
        return vector(item, self.width)

    def known(self, item: str, literal: object) -> str:
        return splat(item, self.width, literal)

    def binary(self, instruction: str, item: str, a: str, b: str) -> str:
        return self.b.get(f"{instruction} {self.kind(item)} {a}, {b}")

    def select(self, test: str, item: str, a: str, b: str) -> str:
        return self.b.get(
            f"select {self.kind('i1')} {test}, {self.kind(item)} {a}, {self.kind(item)} {b}"
        )

    def convert(self, instruction: str, value: str, source: str, target: str) -> str:
        return self.b.get(f"{instruction} {self.kind(source)} {value} to {self.kind(target)}")

    def intrinsic(
        self, name: str, item: str, *values: str, extra: Sequence[tuple[str, str]] = ()
    ) -> str:
        suffix = {"double": "f64", "float": "f32"}.get(item, item)
        if self.width > 1:
            suffix = f"v{self.width}{suffix}"
        kind = self.kind(item)
        arguments = [(kind, value) for value in values]
        return self.b.call(kind, f"llvm.{name}.{suffix}", *arguments, *extra)
