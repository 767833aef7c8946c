"""Blocks for pictures: frames of rows x columns, perhaps with a third axis of colour planes."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.ir import frames, ops
from flowdsp.ir.types import Shape
from flowdsp.ir.values import Value, value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.elements import INDEX, along, checked_axis, padded, with_trailing_axes
from flowdsp.primitives.reductions import median_of

Array = NDArray[Any]

SIDE = params.integer(1, 2**20)
WINDOW = params.integer(1, 33)
BORDER = params.choice("zeros", "edge", "symmetric", "reflect", "wrap")
_SIDES: params.Kind[tuple[int, ...]] = params.Kind(
    "a size, or a pair of sizes",
    lambda given: tuple(map(SIDE.convert, np.broadcast_to(given, 2).tolist())),
)


def picture_size(shape: Shape) -> tuple[int, int]:
    """Return the rows and columns of a grey or a colour picture."""
    if len(shape) not in (2, 3):
        raise FlowError(
            f"its input is {frames.describe(shape)}, not a picture",
            "Give the graph's input shape: [rows, columns].",
        )
    return shape[0], shape[1]


def checked_real(x: Value) -> Value:
    if x.type.complex:
        raise FlowError("its input is complex", "Take its abs or its real part first.")
    return x


def _padded_to_multiples(x: Value, multiples: tuple[int, ...]) -> Value:
    for axis, side in enumerate(picture_size(x.shape)):
        missing = -side % multiples[axis]
        if missing:
            x = padded(x, axis, 0, missing, "edge")
    return x


class PadPicture(Block, name="pad_picture"):
    """Repeat the last row and column of a picture until its sides are multiples of a size."""

    multiple = Param(_SIDES, doc="One size, or one for the rows and one for the columns.")

    def step(self, now: Now, x: Value) -> Value:
        return _padded_to_multiples(x, self.multiple)


class Tiles(Block, name="tiles"):
    """Cut a picture into tiles: y[i, j] is the tile in row i and column j.

    The last row and column are repeated to fill the tiles at the edges.
    """

    size = Param(_SIDES, 8, "The side of a tile, or its rows and columns.")

    def step(self, now: Now, x: Value) -> Value:
        x = _padded_to_multiples(x, self.size)
        high, wide = self.size
        cut = x.reshape(len(x) // high, high, -1, wide, *x.shape[2:])
        return cut.transpose(0, 2, 1, *range(3, len(cut.shape)))


class Untile(Block, name="untile"):
    """Join tiles, which come row by row, and crop the picture. The inverse of `tiles`."""

    rows = Param(SIDE, doc="The picture's height.")
    columns = Param(SIDE, doc="Its width.")
    size = Param(_SIDES, 8, "The side of a tile, or its rows and columns.")

    def step(self, now: Now, x: Value) -> Value:
        high, wide = self.size
        down, across = math.ceil(self.rows / high), math.ceil(self.columns / wide)
        planes = x.shape[4:]
        has_all_pixels = x.size == down * across * high * wide * math.prod(planes)
        has_wrong_grid = len(x.shape) > 3 and x.shape[:2] != (down, across)
        if has_wrong_grid or not has_all_pixels:
            raise FlowError(
                f"{frames.describe(x.shape)} is not the tiles of {self.rows} x {self.columns}",
                "Give it the rows, columns and size of the picture that was cut.",
            )
        cut = x.reshape(down, across, high, wide, *planes)
        whole = cut.transpose(0, 2, 1, *range(3, len(cut.shape))).reshape(down * high, -1, *planes)
        return whole[: self.rows, : self.columns]


class Histogram(Block, name="histogram"):
    """How many elements of a frame round to each level 0, 1, ..., max_level.

    Those beyond either end go to that end, and are counted as `out_of_range`.
    """

    max_level = Param(params.integer(1, 2**16 - 1), 255, "The highest level.")

    def step(self, now: Now, x: Value) -> Value:
        checked_axis(x, 0)
        level = ops.round(checked_real(x))
        count = self.max_level + 1
        now.count("out_of_range", ops.total(value((level < 0) | (level >= count))))

        def counted(levels: Array) -> Array:
            rows = np.nan_to_num(levels).reshape(len(levels), x.size).astype(np.intp)
            return np.reshape([np.bincount(row, minlength=count) for row in rows], (-1, count))

        return ops.host(counted, ops.clip(level, 0, self.max_level), shape=(count,))


class RunningSum(Block, name="running_sum"):
    """The running sum along a frame: y[k] = x[0] + ... + x[k]. Over time, use `accumulator`."""

    axis = Param(INDEX, 0, "The axis of the frame.")

    def step(self, now: Now, x: Value) -> Value:
        return along(ops.floating(x), self.axis, lambda rows: rows.each(frames.scan))


class MapPixels(Block, name="map_pixels"):
    """Look every pixel up in a table that is a signal: y[m, n] = table[round(x[m, n])].

    A table of colours gives a colour picture. Beyond its ends it gives the first or last entry.
    """

    inputs = ("x", "table")

    def step(self, now: Now, x: Value, table: Value) -> Value:
        checked_axis(table, 0)
        return table[ops.round(x)]


class MedianFilter(Block, name="median_filter"):
    """The median of the window round each pixel; of an even count, the mean of the middle two.

    The window lies as that of `filter2d` does. Each colour plane is filtered by itself. For a
    signal in time, use `median`.
    """

    size = Param(WINDOW, 3, "The side of the window.")
    border = Param(BORDER, "zeros", "What lies outside the picture, as in `pad`.")

    def step(self, now: Now, x: Value) -> Value:
        rows, columns = picture_size(x.shape)
        wider = ops.floating(checked_real(x))
        before, after = (self.size - 1) // 2, self.size // 2
        for axis in (0, 1):
            wider = padded(wider, axis, before, after, self.border)
        shifts = itertools.product(range(self.size), repeat=2)
        return median_of([wider[i : i + rows, j : j + columns] for i, j in shifts])


class Palette(Block, name="palette"):
    """From RGB to an indexed picture: an index for each pixel, and a map of RGB triples.

    The colours are chosen by Pillow's median cut, without dither. `map_pixels` is the inverse.
    """

    outputs = ("index", "map")
    colors = Param(params.integer(2, 256), 256, "How many entries the map has.")

    def step(self, now: Now, x: Value) -> tuple[Value, Value]:
        if x.shape[2:] != (3,):
            raise FlowError(
                f"its input is {frames.describe(x.shape)}", "Feed it rows x columns x 3."
            )
        pixels = x.size // 3
        # A host function has one result, so the indices and the map come end to end.
        both = ops.host(self.quantized, checked_real(x), shape=(pixels + 3 * self.colors,))
        return both[:pixels].reshape(*x.shape[:2]), both[pixels:].reshape(-1, 3)

    def quantized(self, pictures: Array) -> Array:
        from PIL import Image

        pixels = pictures.shape[1] * pictures.shape[2]
        found = np.zeros((len(pictures), pixels + 3 * self.colors))
        levels = np.clip(np.nan_to_num(pictures) + 0.5, 0, 255).astype(np.uint8)
        for row, picture in zip(found, levels, strict=True):
            indexed = Image.fromarray(picture).quantize(self.colors)
            both = np.append(np.asarray(indexed), indexed.getpalette() or [])[: len(row)]
            row[: len(both)] = both
        return found


class WaveletBands(Block, name="wavelet_bands"):
    """Keep some bands of the pyramid that `dwt` makes of a picture, and zero the others.

    At level k, where 1 is the finest, HLk lies at the top right, LHk at the bottom left and HHk at
    the bottom right. LL is the coarsest corner. `kept` is the number of coefficients that remain.
    """

    outputs = ("y", "kept")
    levels = Param(params.integer(1, 20), 1, "As in the `dwt` block.")
    keep = Param(params.ANYTHING, "LL", "Bands, as [LL, HL2] or 'LL HL2'; or all.")

    def step(self, now: Now, x: Value) -> tuple[Value, Value]:
        rows, columns = picture_size(x.shape)
        if rows % 2**self.levels or columns % 2**self.levels:
            raise FlowError(
                f"{rows} x {columns} pixels cannot be halved {self.levels} times",
                "Give it the levels of the dwt block.",
            )
        # For each band: its level, and its row and column among the four quarters of that level.
        places = {"LL": (self.levels, 0, 0), f"LL{self.levels}": (self.levels, 0, 0)}
        for k in range(self.levels, 0, -1):
            places |= {f"HL{k}": (k, 0, 1), f"LH{k}": (k, 1, 0), f"HH{k}": (k, 1, 1)}
        listed = " ".join(map(str, np.ravel(self.keep))).upper().replace(",", " ").split()
        mask = with_trailing_axes(np.zeros((rows, columns), bool), len(x.shape) - 2)
        if listed == ["ALL"]:
            listed = list(places)
        for name in listed:
            if name not in places:
                raise FlowError(f"there is no band {brief(name)}", suggest(name, [*places, "all"]))
            level, down, across = places[name]
            high, wide = rows >> level, columns >> level
            mask[down * high : (down + 1) * high, across * wide : (across + 1) * wide] = True
        return ops.where(mask, x, 0.0), value(float(np.broadcast_to(mask, x.shape).sum()))
