description: >-
  A 3 x 3 filter as video hardware has it, with two line delays and two pixel delays after each. A
  zero after each line keeps the window from wrapping. `filter2d` with `form: raster` makes any size.
defaults: {samples: 1}
params: {kernel: [[1, 2, 1], [2, 4, 2], [1, 2, 1]], divisor: 16, rows: 96, columns: 128}
checks: {kernel: "len(kernel) == 3 and len(kernel[0]) == 3", divisor: divisor != 0}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: collect}
show: {y: image}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  scan: {type: scanner, in: x}
  line1: {type: delay, length: columns + 1, in: scan}
  line2: {type: delay, length: columns + 1, in: line1}
  below1: {type: delay, in: scan}
  below2: {type: delay, in: below1}
  level1: {type: delay, in: line1}
  level2: {type: delay, in: level1}
  above1: {type: delay, in: line2}
  above2: {type: delay, in: above1}
  k22: {type: gain, value: "kernel[2][2]", in: scan}
  k21: {type: gain, value: "kernel[2][1]", in: below1}
  k20: {type: gain, value: "kernel[2][0]", in: below2}
  k12: {type: gain, value: "kernel[1][2]", in: line1}
  k11: {type: gain, value: "kernel[1][1]", in: level1}
  k10: {type: gain, value: "kernel[1][0]", in: level2}
  k02: {type: gain, value: "kernel[0][2]", in: line2}
  k01: {type: gain, value: "kernel[0][1]", in: above1}
  k00: {type: gain, value: "kernel[0][0]", in: above2}
  below: {type: add, in: [k22, k21, k20]}
  level: {type: add, in: [k12, k11, k10]}
  above: {type: add, in: [k02, k01, k00]}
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
