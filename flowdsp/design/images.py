"""Colour matrices, 2-D kernels and the sizes of pictures (Tan & Jiang, chapter 13)."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.design import arguments
from flowdsp.errors import FlowError

__all__ = ["color_matrix", "kernel", "storage"]

Array = NDArray[Any]

_LUMA = np.array([0.299, 0.587, 0.114])


def _differences(blue: float, red: float) -> Array:
    """Return the matrix that gives Y, blue (B - Y) and red (R - Y)."""
    return np.array([_LUMA, blue * ([0, 0, 1] - _LUMA), red * ([1, 0, 0] - _LUMA)])


_YCBCR = _differences(1 / 1.772, 1 / 1.402)
_YUV = _differences(0.492, 0.877)
_MATRICES: dict[str, Any] = {
    "rgb_to_gray": [_LUMA],
    "rgb_to_yiq": [_LUMA, [0.596, -0.274, -0.322], [0.212, -0.523, 0.311]],
    "yiq_to_rgb": [[1, 0.956, 0.621], [1, -0.272, -0.647], [1, -1.106, 1.703]],
    "rgb_to_ycbcr": _YCBCR,
    "ycbcr_to_rgb": np.linalg.inv(_YCBCR).round(12),
    "rgb_to_yuv": _YUV,
    "yuv_to_rgb": np.linalg.inv(_YUV).round(12),
}
CONVERSIONS = tuple(_MATRICES)

_SOBEL = np.outer([-1, 0, 1], [1, 2, 1])
#: The top left 3 x 3 of two symmetric 5 x 5 kernels.
_CORNERS = {
    "gaussian_table": [[0, 2, 4], [2, 15, 27], [4, 27, 50]],
    "log_table": [[4, 13, 16], [13, 9, -25], [16, -25, -124]],
}
_TABLES: dict[str, Any] = {
    "sobel_horizontal": _SOBEL,
    "sobel_vertical": _SOBEL.T,
    "sobel": _SOBEL + _SOBEL.T,
    "laplacian": [[0, 1, 0], [1, -4, 1], [0, 1, 0]],
    **{name: np.pad(corner, (0, 2), "reflect") for name, corner in _CORNERS.items()},
}
KERNELS = ("average", "gaussian", "log", *_TABLES)


def color_matrix(conversion: str) -> Array:
    """Return the matrix of a conversion such as "rgb_to_yiq"; each row makes one plane.

    The two YIQ matrices have three decimals, and are only nearly inverses. YCbCr has the full range
    and, like I, Q, U and V, signed colour differences: no 128 is added.

    Args:
        conversion: The name of the conversion.
    """
    return np.array(_MATRICES[arguments.word("conversion", conversion, CONVERSIONS)], float)


def weights(name: str, size: int | None, sigma: float) -> tuple[Array, float]:
    """Return a kernel as weights and their divisor, so that whole weights stay whole."""
    name = arguments.word("kernel", name, KERNELS)
    size = None if size is None else arguments.whole("size", size, 1, 1024)
    sigma = arguments.number("sigma", sigma, 0.05, 1000)
    if name in _TABLES:
        table = np.array(_TABLES[name], float)
        if size not in (None, len(table)):
            raise FlowError(
                f"the kernel {name} is {len(table)} x {len(table)}, not {size} x {size}",
                "Leave 'size' out; average, gaussian and log come in any size.",
            )
        return table, 250 if name == "gaussian_table" else 1
    if name == "average":
        size = size or 3
        return np.ones((size, size)), size**2
    size = size or 5
    offsets = np.arange(size) - (size - 1) / 2
    squares = np.add.outer(offsets**2, offsets**2)
    bell = np.exp(-squares / (2 * sigma**2))
    bell /= bell.sum()
    if name == "gaussian":
        return bell, 1
    curvature = bell * (squares - 2 * sigma**2) / sigma**4
    return curvature - curvature.mean(), 1


def kernel(name: str, size: int | None = None, sigma: float = 0.9) -> Array:
    """Return a kernel of `filter2d` as a matrix.

    Args:
        name: average, gaussian or log (the Laplacian of a Gaussian), in any size; or one of the
            tables sobel_horizontal, sobel_vertical, sobel (their sum), laplacian, gaussian_table
            and log_table.
        size: Its side; by default 3 for an average, and 5 for gaussian and log.
        sigma: The Gaussian's standard deviation in pixels.
    """
    table, divisor = weights(name, size, sigma)
    return table / divisor


def storage(width: int, height: int, bits: int = 8, indexed: bool = False) -> int:
    """Return the bytes of a picture of `bits` a pixel; if indexed, with its 2^bits colours.

    Args:
        width, height: The size of the picture, in pixels.
        indexed: Whether the pixels are indices into a table of colours.
    """
    width, height = (arguments.whole("side", n, 1, 2**32) for n in (width, height))
    bits = arguments.whole("bits", bits, 1, 16 if indexed else 128)
    pixel_bytes = (width * height * bits + 7) // 8
    palette_bytes = 3 * int(2**bits) if indexed else 0
    return pixel_bytes + palette_bytes
