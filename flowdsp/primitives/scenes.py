"""Synthetic pictures, so that the image systems run without a file."""

from __future__ import annotations

import numpy as np

from flowdsp.design.images import color_matrix
from flowdsp.ir import ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Now, Source
from flowdsp.model.params import Param
from flowdsp.primitives.pictures import SIDE, Array

_BARS = [[1, 1, 1], [1, 1, 0], [0, 1, 1], [0, 1, 0], [1, 0, 1], [1, 0, 0], [0, 0, 1], [0, 0, 0]]
_BAR_LEVEL = 191  # 75 % of white
_PACE = params.integer(-(2**10), 2**10)


def _landscape(v: Array, u: Array, aspect: float) -> Array:
    """A house on a striped hill; v and u run from 0 to 1, downward and to the right."""
    rgb = np.array([70, 120, 205]) + v[..., None] * [190, 140, 50]  # the sky
    sun = np.hypot(v - 0.22, (u - 0.78) * aspect) < 0.12
    hill = v > 0.62 + 0.07 * np.sin(7 * u)
    wall = (abs(u - 0.3) < 0.14) & (abs(v - 0.62) < 0.16)
    roof = (v < 0.47) & (abs(u - 0.3) < (v - 0.25) * 0.85)
    door = (abs(u - 0.25) < 0.03) & (abs(v - 0.68) < 0.1)
    window = (abs(u - 0.36) < 0.035) & (abs(v - 0.6) < 0.05)
    furrows = np.sin(40 * (u + v) ** 2)[..., None] * [18, 28, 10]
    grass = [60, 150, 60] - (v[..., None] - 0.55) * [60, 150, 50] + furrows
    rgb[sun] = 255, 225, 90
    rgb[hill] = grass[hill]
    rgb[wall] = 235, 220, 195
    rgb[roof] = 175, 50, 40
    rgb[door] = 70, 40, 25
    rgb[window] = 30, 60, 110
    return np.asarray(rgb)


class SyntheticScene(Source, name="scene"):
    """A synthetic picture with levels from 0 to 255. It may move, wrapping round at the edges."""

    rows = Param(SIDE, 96, "Its height.")
    columns = Param(SIDE, 128, "Its width.")
    subject = Param(
        params.choice("landscape", "bars", "rectangle", "rings"),
        "landscape",
        "A house on a hill, colour bars above a grey ramp, a white rectangle on black, or rings "
        "that get finer outward.",
    )
    color = Param(params.FLAG, False, "Whether it has the three planes R, G and B.")
    right = Param(_PACE, 0, "How many pixels it moves to the right from frame to frame.")
    down = Param(_PACE, 0, "How many it moves down.")
    width = Param(SIDE, 11, "That of the rectangle.")
    height = Param(SIDE, 3, "That of the rectangle.")

    def step(self, now: Now) -> Value:
        shape = (self.rows, self.columns, 3) if self.color else (self.rows, self.columns)
        return ops.host(self.moved, now.n, shape=shape)

    def moved(self, times: Array) -> Array:
        still = self.still()
        shifts = ((int(n) * self.down, int(n) * self.right) for n in times)
        return np.reshape([np.roll(still, shift, (0, 1)) for shift in shifts], (-1, *still.shape))

    def still(self) -> Array:
        m, n = np.indices((self.rows, self.columns))
        v, u = (m + 0.5) / self.rows, (n + 0.5) / self.columns
        if self.subject == "landscape":
            rgb = _landscape(v, u, self.columns / self.rows)
        elif self.subject == "bars":
            bars = _BAR_LEVEL * np.array(_BARS)[(8 * u).astype(int)]
            rgb = np.where(v[..., None] < 0.7, bars, 255 * u[..., None])
        elif self.subject == "rings":
            # A zone plate: the frequency rises to a quarter of a cycle a pixel at the far sides.
            squared_radius = (m - self.rows // 2) ** 2 + (n - self.columns // 2) ** 2
            wave = np.cos(np.pi / 2 * squared_radius / max(self.rows, self.columns))
            rgb = (1 + wave[..., None]) * np.full(3, 127.5)
        else:
            m = m - (self.rows - self.height) // 2
            n = n - (self.columns - self.width) // 2
            inside = (m >= 0) & (m < self.height) & (n >= 0) & (n < self.width)
            rgb = inside[..., None] * np.full(3, 255.0)
        levels = rgb if self.color else (rgb * color_matrix("rgb_to_gray")).sum(-1)
        return np.asarray(np.clip(levels, 0, 255).round())
