description: >-
  Filters a picture pixel by pixel with a 3 x 3 kernel, as video hardware does. It has two line
  delays and an FIR filter on each line. A zero after each line keeps the window from wrapping.
  `filter2d` with `form: raster` makes any size.
defaults: {samples: 1}
params: {kernel: [[1, 2, 1], [2, 4, 2], [1, 2, 1]], divisor: 16, rows: 96, columns: 128}
checks: {kernel: "len(kernel) == 3 and len(kernel[0]) == 3", divisor: divisor != 0}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: collect}
show:
  x: {as: image, label: Original}
  y: {as: image, label: Filtered}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  scan: {type: scanner, in: x}
  line1: {type: delay, length: columns + 1, in: scan}
  line2: {type: delay, length: columns + 1, in: line1}
  below: {type: filter, b: "kernel[2][::-1]", structure: transversal, in: scan}
  level: {type: filter, b: "kernel[1][::-1]", structure: transversal, in: line1}
  above: {type: filter, b: "kernel[0][::-1]", structure: transversal, in: line2}
  sum: {type: add, in: [below, level, above]}
  scale: {type: gain, value: 1 / divisor, in: sum}
  collect: {type: collector, rows: rows, columns: columns, in: scale}
graphs:
  scanner:
    inputs: [x]
    outputs: {y: stream}
    blocks:
      blank_line: {type: pad, after: 1, in: x}
      blank_pixel: {type: pad, after: 1, axis: 1, in: blank_line}
      pixels: {type: reshape, shape: [-1], in: blank_pixel}
      stream: {type: unframe, in: pixels}
  collector:
    params: {rows: 1, columns: 1}
    inputs: [x]
    outputs: {y: whole}
    blocks:
      pixels: {type: frame, size: (rows + 1) * (columns + 1), in: x}
      picture: {type: reshape, shape: [rows + 1, columns + 1], in: pixels}
      crop_rows: {type: slice, start: 1, in: picture}
      crop_lines: {type: slice, start: 1, axis: 1, in: crop_rows}
      whole: {type: round_halves, in: crop_lines}
