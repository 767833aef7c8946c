"""The steps of picture and video coders that cannot be wired: bit strings and motion search."""

from __future__ import annotations

import itertools
import math

import numpy as np

from flowdsp.design import jpeg
from flowdsp.errors import FlowError
from flowdsp.ir import frames, ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.pictures import Array, checked_real, picture_size


class JpegPack(Block, name="jpeg_pack"):
    """Pack rows of a DC difference and 63 AC values into bytes, as runs, sizes and amplitudes.

    `bytes` holds the bit string, first bit highest, and then zeros: it has room for the longest
    code, 185 bytes a row. `bits` is the string's length. See `flowdsp.design.jpeg`.
    """

    outputs = ("bytes", "bits")

    def step(self, now: Now, x: Value) -> tuple[Value, Value]:
        if x.shape[1:] != (64,):
            raise FlowError(f"its input is {frames.describe(x.shape)}", "Feed it rows of 64.")
        room = len(x) * jpeg.BLOCK_BYTES

        def packed(pictures: Array) -> Array:
            found = np.zeros((len(pictures), room + 1))
            for row, bits in zip(found, map(jpeg.pack, pictures), strict=True):
                as_bytes = np.packbits(bits)
                row[: len(as_bytes)] = as_bytes
                row[-1] = len(bits)
            return found

        # A host function has one result, so the length comes after the bytes.
        both = ops.host(packed, checked_real(x), shape=(room + 1,))
        return both[:room], both[room]


class JpegUnpack(Block, name="jpeg_unpack"):
    """The inverse of `jpeg_pack`: from bytes to rows of a DC difference and 63 AC values."""

    count = Param(params.integer(1, 2**21), doc="How many rows, or 8 x 8 blocks, were coded.")

    def step(self, now: Now, x: Value) -> Value:
        if len(x.shape) != 1:
            raise FlowError(
                f"its input is {frames.describe(x.shape)}", "Feed it a vector of bytes."
            )
        return ops.host(self.unpacked, checked_real(x), shape=(self.count, 64))

    def unpacked(self, strings: Array) -> Array:
        data = strings.astype(np.uint8)
        if not np.array_equal(data, strings):
            raise FlowError("its input is not bytes", "Feed it whole numbers from 0 to 255.")
        return np.reshape(
            [jpeg.unpack(row.tobytes(), self.count) for row in data], (-1, self.count, 64)
        )


class _Macroblocks(Block):
    size = Param(params.integer(1, 256), 16, "N, the side of a macroblock.")

    def grid(self, picture: Value) -> tuple[int, int]:
        rows, columns = picture_size(picture.shape)
        return math.ceil(rows / self.size), math.ceil(columns / self.size)


class BlockMatch(_Macroblocks, name="block_match"):
    """Find how each block moved: the shift (i, j) with the least mean absolute difference.

    MAD(i, j) is the mean of |target(m, n) - reference(m + i, n + j)| over the block, with a
    reference of 0 outside the picture. i is the outer loop, both rise, and the first least wins.
    y[row, column] is (i, j): vertical, then horizontal. Blocks at the edges may be smaller.
    """

    inputs = ("target", "reference")
    search = Param(params.integer(0, 256), 16, "p: i and j run from -p to p.")

    def step(self, now: Now, target: Value, reference: Value) -> Value:
        shape = (*self.grid(target), 2)

        def searched(targets: Array, references: Array) -> Array:
            found = [self.vectors(*pair) for pair in zip(targets, references, strict=True)]
            return np.reshape(found, (-1, *shape))

        reference = ops.broadcast(checked_real(reference), target.shape)
        return ops.host(searched, checked_real(target), reference, shape=shape)

    def vectors(self, target: Array, reference: Array) -> Array:
        pair = np.stack([np.atleast_3d(target), np.atleast_3d(reference)])
        # Bytes give the same sums as doubles, several times faster.
        whole = np.array_equal(pair, pair.astype(np.uint8))
        target, reference = pair.astype(np.int16) if whole else pair
        rows, columns, planes = target.shape
        p, n = self.search, self.size
        reference = np.pad(reference, ((p, p), (p, p), (0, 0)))
        down, across = math.ceil(rows / n), math.ceil(columns / n)
        errors = np.zeros((down * n, across * n, planes), target.dtype)
        least = np.full((down, across), np.inf)
        best = np.zeros((down, across, 2))
        for i, j in itertools.product(range(2 * p + 1), repeat=2):
            np.subtract(target, reference[i : i + rows, j : j + columns], errors[:rows, :columns])
            strips = np.abs(errors, errors).reshape(down, n, -1).sum(1, np.int32 if whole else None)
            sums = strips.reshape(down, across, -1).sum(2)
            better = sums < least
            least[better] = sums[better]
            best[better] = (i - p, j - p)
        return best


class MotionCompensate(_Macroblocks, name="motion_compensate"):
    """Predict a picture from moved blocks: y(m, n) = reference(m + i, n + j), or 0 outside it.

    (i, j) is the vector of the macroblock that holds (m, n), as `block_match` gives it.
    """

    inputs = ("reference", "vectors")

    def step(self, now: Now, reference: Value, vectors: Value) -> Value:
        if self.in_loop and not reference.shape:  # the loop's shape is not known yet
            return reference
        if vectors.shape != (*self.grid(reference), 2):
            raise FlowError(
                f"its vectors are {frames.describe(vectors.shape)}, "
                f"not {frames.describe((*self.grid(reference), 2))}",
                "Give it the size of the block_match block.",
            )
        return ops.host(
            self.moved,
            checked_real(reference),
            ops.round(checked_real(vectors)),
            shape=reference.shape,
        )

    def moved(self, references: Array, vectors: Array) -> Array:
        count, rows, columns = references.shape[:3]
        time, m, n = np.indices((count, rows, columns), sparse=True)
        shifts = np.nan_to_num(vectors)[time, m // self.size, n // self.size]
        m = np.clip(m + shifts[..., 0], -1, rows).astype(np.intp)
        n = np.clip(n + shifts[..., 1], -1, columns).astype(np.intp)
        # Index -1 and the one past the end both find the zeros that are added.
        padding = np.zeros((references.ndim, 2), int)
        padding[1:3] = (0, 1)
        return np.asarray(np.pad(references, padding)[time, m, n])
