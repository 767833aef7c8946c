"""NumPy's .npy files. They hold any array exactly, but no rate."""

from __future__ import annotations

import math
import os
import tokenize
import warnings
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from flowdsp.errors import FlowError
from flowdsp.files.formats import base
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording, Writer
from flowdsp.files.text import can_seek


def read_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """Return an array's shape, whether it is in Fortran's order, and its type."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if npy.read_magic(file) == (1, 0):
                return npy.read_array_header_1_0(file)
            return npy.read_array_header_2_0(file)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise FlowError("this is not an NPY file", "Save it with numpy.save.") from None


class _Npy(Recording):
    def __init__(self, origin: OpenFile, options: FileOptions) -> None:
        self.file = file = origin.file
        shape, fortran_order, self.dtype = read_header(file)
        if self.dtype.kind not in "biufc" or not shape or min(shape) < 1:
            raise FlowError(
                f"it holds an array of {self.dtype} with the shape {shape}",
                "Save an array of numbers, with time as axis 0.",
            )
        start = file.tell()
        if file.seek(0, os.SEEK_END) - start < math.prod(shape) * self.dtype.itemsize:
            raise FlowError(f"it is too short for its shape {shape}", "Save or copy it again.")
        file.seek(start)
        self.fs = None
        self.length = self.left = shape[0]
        self.frame = shape[1:]
        self.whole = None
        if fortran_order:  # the values of one sample lie far apart, so the array is read whole
            base.check_loadable(math.prod(shape))
            self.whole = Recording(self.values(math.prod(shape)).reshape(shape, order="F"))
        self.pick: Any = slice(None)
        if options.column is not None:
            self.frame = self.frame or (1,)
            self.pick = base.pick_channels(options.column, self.frame[-1])
            self.taken = f"column {options.column}"

    def values(self, count: int) -> Array:
        stored = np.frombuffer(self.file.read(count * self.dtype.itemsize), self.dtype)
        wide = {"f": np.float64, "c": np.complex128}.get(self.dtype.kind)
        return stored.astype(wide or self.dtype.newbyteorder("="))

    def read(self, count: int) -> Array:
        count = min(count, self.left)
        self.left -= count
        piece = self.whole.read(count) if self.whole else self.values(count * math.prod(self.frame))
        return piece.reshape(count, *self.frame)[..., self.pick]


def read(origin: OpenFile, options: FileOptions) -> Recording:
    return _Npy(origin, options)


class NpyWriter(Writer):
    """Writes one signal. NumPy pads the header so that the length can be filled in later."""

    header: dict[str, Any] | None = None
    length = 0

    def write(self, pieces: Sequence[Array]) -> None:
        piece = np.ascontiguousarray(pieces[0])
        if self.header is None:
            if not can_seek(self.file):
                raise FlowError("NPY cannot be streamed into a pipe", "Write CSV or raw PCM.")
            self.header = dict(npy.header_data_from_array_1_0(piece), fortran_order=False)
            npy.write_array_header_1_0(self.file, self.header)
        self.length += len(piece)
        self.file.write(piece.astype(self.header["descr"], copy=False).tobytes())

    def finish(self) -> None:
        assert self.header is not None
        self.file.seek(0)
        shape = (self.length, *self.header["shape"][1:])
        npy.write_array_header_1_0(self.file, {**self.header, "shape": shape})
