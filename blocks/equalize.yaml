description: >-
  Histogram equalization of each frame. Level v becomes round(max_level (pixels <= v) / all pixels).
params: {max_level: 255, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns]}}
outputs: {y: look_up, histogram: count, mapping: whole}
blocks:
  count: {type: histogram, max_level: max_level, in: x}
  up_to: {type: running_sum, in: count}
  top: {type: gain, value: max_level, in: up_to}
  pixels: {type: sum, in: count}
  share: {type: divide, in: [top, pixels]}
  whole: {type: round, in: share}
  look_up: {type: map_pixels, in: [x, whole]}
