"""The tables and the bit string of the JPEG-style coder of Tan & Jiang, section 13.7.

A value v is sent as its size, the bit length of |v|, and its amplitude: v in that many bits, or the
complement of |v| if v < 0. A block is a 4-bit size and an amplitude for its DC difference; a 4-bit
run of zeros, a 4-bit size and an amplitude for each AC value that is not 0; and eight zero bits.
Run 15 with size 0 stands for 16 zeros. Standard JPEG has Huffman codes for these fields.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowdsp.design import arguments
from flowdsp.errors import FlowError, brief

__all__ = ["Code", "ac_code", "dc_code", "table", "zigzag"]

Array = NDArray[Any]

_LUMINANCE = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
]
#: The top left 4 x 4 of the table. All its other steps are 99.
_CHROMINANCE = [[17, 18, 24, 47], [18, 21, 26, 66], [24, 26, 56, 99], [47, 66, 99, 99]]
LARGEST = 2**15 - 1
#: The most that a block can take: every value has 15 bits.
BLOCK_BYTES = math.ceil((4 + 15 + 63 * (8 + 15) + 8) / 8)
#: Coding takes several hundred bytes a value, so a large picture goes through in parts.
_BLOCKS_AT_ONCE = 4096


def table(name: str = "luminance") -> Array:
    """Return the 8 x 8 quantizer steps for "luminance" or "chrominance".

    Args:
        name: The name of the table.
    """
    if arguments.word("table", name, ("luminance", "chrominance")) == "luminance":
        return np.array(_LUMINANCE)
    return np.pad(_CHROMINANCE, (0, 4), constant_values=99)


def zigzag() -> Array:
    """Return the zigzag scan as indices into a flattened 8 x 8 block."""
    row, column = np.divmod(np.arange(64), 8)
    diagonal = row + column
    along_diagonal = np.where(diagonal % 2, row, column)
    return np.lexsort((along_diagonal, diagonal))


class Code(NamedTuple):
    """The code for some of a picture's coefficients.

    Attributes:
        symbols: The DC differences, or the (run, value) pairs.
        words: The fields that each symbol is sent as.
        bits: All the bits that are sent.
    """

    symbols: list[Any]
    words: list[str]
    bits: int


def _whole(values: Any) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or not np.all((abs(array) <= LARGEST) & (array % 1 == 0)):
        raise FlowError(
            f"the code holds whole numbers from -{LARGEST} to {LARGEST}, not {brief(values)}",
            "Round the values, or quantize them more coarsely.",
        )
    return array.astype(np.int64)


def _fields(values: Array) -> tuple[Array, Array]:
    """Return the size and the amplitude of each value."""
    sizes = np.frexp(values)[1].astype(np.int64)
    return sizes, np.where(values < 0, values + (1 << sizes) - 1, values)


def _symbols(blocks: Array) -> tuple[Array, Array, Array]:
    """Return the run and the value of each symbol in the order sent, and whether it is a DC."""
    # The DC value is always sent, and so is an added 65th value, 0, which ends the block.
    sent = np.pad(blocks != 0, ((0, 0), (0, 1)), constant_values=True)
    sent[:, 0] = True
    block, place = np.nonzero(sent)
    values = np.pad(blocks, ((0, 0), (0, 1)))[block, place]
    zeros = np.where((place == 0) | (place == 64), 0, np.diff(place, prepend=0) - 1)
    # Each value comes after one symbol (15, 0) for every 16 zeros before it.
    positions = np.cumsum(zeros // 16 + 1) - 1
    count = positions[-1] + 1
    runs = np.full(count, 15)
    runs[positions] = zeros % 16
    symbol_values = np.full(count, 0)
    symbol_values[positions] = values
    is_dc = np.full(count, False)
    is_dc[positions] = place == 0
    return runs, symbol_values, is_dc


def _code(symbols: list[Any], heads: list[str], values: Array) -> Code:
    sizes, amplitudes = _fields(values)
    words = []
    for head, size, amplitude in zip(heads, sizes, amplitudes, strict=True):
        word = f"{head}{size:04b}"
        if size:
            word += f" {amplitude:0{size}b}"
        words.append(word)
    return Code(symbols, words, sum(len(word.replace(" ", "")) for word in words))


def dc_code(dc: Any) -> Code:
    """Return the code for the DC values of successive blocks.

    Args:
        dc: The quantized DC coefficient of each block.
    """
    differences = _whole(np.diff(_whole(dc).ravel(), prepend=0))
    return _code(differences.tolist(), [""] * len(differences), differences)


def ac_code(ac: Any) -> Code:
    """Return the code for the AC values of one block, in zigzag order; final zeros are optional.

    Args:
        ac: The quantized AC coefficients.
    """
    given = _whole(ac).ravel()
    if len(given) > 63:
        raise FlowError(f"a block has 63 AC values, not {len(given)}", "Leave the DC value out.")
    block = np.pad(given, (1, 63 - len(given)))
    runs, values, _ = _symbols(block.reshape(1, 64))
    runs, values = runs[1:], values[1:]  # The first symbol is the DC value.
    pairs = list(zip(runs.tolist(), values.tolist(), strict=True))
    return _code(pairs, [f"{run:04b} " for run in runs], values)


def pack(blocks: Array) -> Array:
    """Return the bits for rows of a DC difference and 63 AC values."""
    firsts = range(0, len(blocks), _BLOCKS_AT_ONCE)
    return np.concatenate([_packed(blocks[first : first + _BLOCKS_AT_ONCE]) for first in firsts])


def _packed(blocks: Array) -> Array:
    runs, values, is_dc = _symbols(_whole(blocks))
    sizes, amplitudes = _fields(values)
    words = ((runs << 4 | sizes) << sizes | amplitudes).astype(">u4")
    bits = np.unpackbits(words.view(np.uint8)).reshape(-1, 32)
    lengths = sizes + np.where(is_dc, 4, 8)
    is_sent = np.arange(32, 0, -1) <= lengths[:, None]
    return np.asarray(bits[is_sent])


def unpack(data: bytes, count: int) -> Array:
    """Return the `count` rows that `pack` coded. Only zeros may follow them."""
    blocks = np.zeros((count, 64))
    at = 0  # In bits.

    def take(width: int) -> int:
        """Read a field. At 15 bits or fewer, it lies within the next three bytes."""
        nonlocal at
        word = int.from_bytes(data[at >> 3 : (at >> 3) + 3].ljust(3, b"\0"))
        word >>= 24 - (at & 7) - width
        at += width
        return word & ((1 << width) - 1)

    def value(size: int) -> int:
        amplitude = take(size)
        top_bit_is_set = 2 * amplitude >= 1 << size
        return amplitude if top_bit_is_set else amplitude - (1 << size) + 1

    fault = FlowError(
        f"its input is not the code of {count} blocks",
        "Give it the bytes of the encoder, and the size of the picture that was coded.",
    )
    for block in blocks:
        block[0] = value(take(4))
        place = 0
        while head := take(8):
            place += (head >> 4) + 1
            if place > 63:
                raise fault
            block[place] = value(head & 15)
    if at > 8 * len(data) or take(8) or any(data[at >> 3 :].strip(b"\0")):
        raise fault
    return blocks
