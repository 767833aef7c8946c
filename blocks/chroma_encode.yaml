description: >-
  Splits an RGB picture into its luminance Y and the smaller colour planes Cb and Cr. Each Cb and Cr
  is signed, and is the rounded mean of the pixels that it stands for.
params:
  sampling: "4:2:0"
  across: "1 if sampling == '4:4:4' else 4 if sampling == '4:1:1' else 2"
  down: "2 if sampling == '4:2:0' else 1"
  rows: 96
  columns: 128
checks: {sampling: ["4:4:4", "4:2:2", "4:1:1", "4:2:0"]}
inputs: {x: {shape: [rows, columns, 3]}}
outputs: {luma: luma, chroma: chroma}
blocks:
  convert: {type: color_matrix, matrix: rgb_to_ycbcr, in: x}
  planes: {type: split, sizes: [1, 2], axis: 2, in: convert}
  luma: {type: to_8_bits, in: planes.y0}
  groups: {type: tiles, size: [down, across], in: planes.y1}
  mean: {type: mean, axis: [2, 3], in: groups}
  whole: {type: round_halves, in: mean}
  chroma: {type: clip, low: -128, high: 127, in: whole}
