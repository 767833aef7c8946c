"""Colour matrices, 2-D filters and the JPEG quantizer's tables, wired from small blocks."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowdsp.design import images, jpeg
from flowdsp.design.images import Array
from flowdsp.errors import FlowError
from flowdsp.ir import frames
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.model.signals import Signal
from flowdsp.primitives.pictures import BORDER, WINDOW, picture_size

_NAME_OR_ROWS: params.Kind[Any] = params.Kind("a name or a matrix", lambda x: x, numeric=False)


class ColorMatrix(Generator, name="color_matrix"):
    """Convert the three planes on the last axis, with a gain for each entry of a matrix.

    A matrix of one row gives a grey picture. Nothing is rounded.
    """

    matrix = Param(_NAME_OR_ROWS, doc=f"Rows of three numbers, or {', '.join(images.CONVERSIONS)}.")

    def build(self) -> Graph:
        if isinstance(self.matrix, str):
            name = params.read("matrix", params.choice(*images.CONVERSIONS), self.matrix, {})
            rows = images.color_matrix(name)
            sources, targets = map(_planes, name.split("_to_"))
        else:
            rows = params.read("matrix", params.MATRIX, self.matrix, {})
            sources = ["x0", "x1", "x2"]
            targets = [f"y{k}" for k in range(len(rows))]
        if rows.shape[1] != 3:
            raise FlowError(
                f"its matrix has {rows.shape[1]} columns", "Give one for each of 3 planes."
            )
        graph = Graph("color_matrix")
        planes = graph.add("split", graph.input("x"), sizes=[1, 1, 1], axis=-1, name="planes")
        sums = []
        for target, row in zip(targets, rows, strict=True):
            terms = [
                graph.add("gain", planes[f"y{k}"], value=row[k], name=f"{source}_to_{target}")
                for k, source in enumerate(sources)
            ]
            sums.append(graph.add("add", terms, name=target))
        y = sums[0] if len(sums) == 1 else graph.add("stack", sums, axis=-1, name="picture")
        graph.output("y", y)
        return graph


def _planes(space: str) -> list[str]:
    return {"gray": ["Y"], "ycbcr": ["Y", "Cb", "Cr"]}.get(space, list(space.upper()))


class Filter2d(Generator, name="filter2d"):
    """Correlate a picture with a kernel: y(m, n) = sum K(i, j) x(m + i - a, n + j - b) / divisor.

    a and b are (rows - 1) // 2 and (columns - 1) // 2 of the kernel, which is not flipped. The
    output has the input's size, and is not rounded. Each colour plane is filtered by itself.
    """

    needs_shapes = True
    kernel = Param(_NAME_OR_ROWS, "average", f"A matrix, or {', '.join(images.KERNELS)}.")
    size = Param(params.optional(WINDOW), None, "The side of average (3), gaussian, log (5).")
    sigma = Param(params.POSITIVE, 0.9, "The width of gaussian and log, in pixels.")
    divisor = Param(params.REAL, 1, "The sum is divided by this, which keeps halves exact.")
    border = Param(BORDER, "zeros", "What lies outside the picture, as in `pad`.")
    form = Param(
        params.choice("frame", "raster"),
        "frame",
        "Add shifted pictures; or scan the pixels through line delays, which gives the same bits.",
    )

    def weights(self) -> tuple[Array, float]:
        if not self.divisor:
            raise FlowError("its divisor is 0", "Give 1, or the sum of the kernel.")
        if isinstance(self.kernel, str):
            table, divisor = images.weights(self.kernel, self.size, self.sigma)
            return table, divisor * self.divisor
        table = params.read("kernel", params.MATRIX, self.kernel, {})
        for side in table.shape:
            params.read("a side of the kernel", WINDOW, side, {})
        return table, self.divisor

    def build(self) -> Graph:
        table, divisor = self.weights()
        shape = self.input_shape
        sides = picture_size(shape)
        graph = Graph("filter2d")
        x = graph.input("x")
        for axis, (side, name) in enumerate(zip(table.shape, ("rows", "lines"), strict=True)):
            ends: dict[str, Any] = {"before": (side - 1) // 2, "after": side // 2}
            x = graph.add("pad", x, **ends, axis=axis, mode=self.border, name=f"pad_{name}")
        high, wide = (int(n) for n in np.add(sides, table.shape) - 1)
        if self.form == "raster":
            x = graph.add("reshape", x, shape=[-1, *shape[2:]], name="pixels")
            taps = _delayed(graph.add("unframe", x, name="scan"), table, wide)
        else:
            taps = _shifted(x, table, sides)
        terms = [
            graph.add("gain", taps[i, j], value=table[i, j], name=f"k{i}_{j}")
            for i, j in sorted(taps, reverse=True)
        ]
        y = graph.add("add", terms, name="sum")
        if divisor != 1:
            y = graph.add(
                "divide", y, graph.add("constant", value=divisor, name="divisor"), name="scale"
            )
        if self.form == "raster":
            y = graph.add("frame", y, size=high * wide, name="collect")
            y = graph.add("reshape", y, shape=[high, wide, *shape[2:]], name="picture")
            y = graph.add("slice", y, start=len(table) - 1, name="crop_rows")
            y = graph.add("slice", y, start=table.shape[1] - 1, axis=1, name="crop_lines")
        graph.output("y", y)
        return graph


def _used(table: Array) -> list[list[int]]:
    """Return the places of a kernel that need a gain."""
    return np.argwhere(table).tolist() or [[0, 0]]


def _shifted(x: Signal, table: Array, sides: tuple[int, int]) -> dict[tuple[int, int], Signal]:
    """Return a shifted copy of the padded picture for each place of the kernel."""
    add = x.graph.add
    used = _used(table)
    rows = {
        i: add("slice", x, start=i, stop=i + sides[0], name=f"down{i}")
        for i in sorted({i for i, _ in used})
    }
    return {
        (i, j): add("slice", rows[i], start=j, stop=j + sides[1], axis=1, name=f"shift{i}_{j}")
        for i, j in used
    }


def _delayed(x: Signal, table: Array, line: int) -> dict[tuple[int, int], Signal]:
    """Return a delayed copy of the scanned pixels for each place of the kernel.

    The newest pixel is at the kernel's bottom right. A delay of one sample leads to the place on
    its left, and a delay of one line to the row above.
    """
    used = _used(table)
    top = used[0][0]
    bottom, right = table.shape[0] - 1, table.shape[1] - 1
    taps = {}
    for i in range(bottom, top - 1, -1):
        if i < bottom:
            x = x.delay(line, name=f"line{i}")
        wanted = [j for row, j in used if row == i]
        if not wanted:
            continue
        tap = x
        for j in range(right, min(wanted) - 1, -1):
            if j < right:
                tap = tap.delay(name=f"pixel{i}_{j}")
            if j in wanted:
                taps[i, j] = tap
    return taps


class JpegTable(Generator, name="jpeg_table"):
    """A constant: the 8 x 8 quantizer steps of the JPEG-style coder."""

    inputs = ()
    table = Param(_NAME_OR_ROWS, "luminance", "luminance, chrominance, or 8 rows of 8 steps.")
    scale = Param(params.POSITIVE, 1, "A factor for every step; more compresses harder.")

    def build(self) -> Graph:
        if isinstance(self.table, str):
            steps = jpeg.table(self.table)
        else:
            steps = params.read("table", params.MATRIX, self.table, {})
        if steps.shape != (8, 8) or np.iscomplexobj(steps) or steps.min() <= 0:
            raise FlowError(
                "its table is not 8 x 8 numbers above 0", "Give a step for each of the 64."
            )
        graph = Graph("jpeg_table")
        graph.output("y", graph.add("constant", value=steps * self.scale, name="steps"))
        return graph


class Zigzag(Generator, name="zigzag"):
    """Scan each 8 x 8 tile into a row of 64, from low frequencies to high."""

    needs_shapes = True
    inverse = Param(params.FLAG, False, "Turn rows of 64 back into tiles.")

    def build(self) -> Graph:
        shape = self.input_shape
        wanted = (64,) if self.inverse else (8, 8)
        if shape[-len(wanted) :] != wanted:
            raise FlowError(
                f"its input is {frames.describe(shape)}",
                f"Feed it frames whose last sizes are {list(wanted)}.",
            )
        graph = Graph("zigzag")
        order = jpeg.zigzag().argsort() if self.inverse else jpeg.zigzag()
        rows = graph.add("reshape", graph.input("x"), shape=[-1, 64], name="rows")
        y = graph.add("permute", rows, indices=order, axis=1, name="scan")
        if self.inverse:
            y = graph.add("reshape", y, shape=[-1, 8, 8], name="tiles")
        graph.output("y", y)
        return graph
