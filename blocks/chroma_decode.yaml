description: >-
  Rebuilds an RGB picture from the planes of chroma_encode, repeating each Cb and Cr over its
  pixels.
params:
  rows: 96
  columns: 128
  sampling: "4:2:0"
  across: "1 if sampling == '4:4:4' else 4 if sampling == '4:1:1' else 2"
  down: "2 if sampling == '4:2:0' else 1"
checks: {sampling: ["4:4:4", "4:2:2", "4:1:1", "4:2:0"]}
inputs:
  luma: {shape: [rows, columns]}
  chroma: {shape: [ceil(rows / down), ceil(columns / across), 2]}
outputs: {y: levels}
blocks:
  plane: {type: stack, axis: 2, in: luma}
  taller: {type: permute, indices: range(rows) // down, in: chroma}
  wider: {type: permute, indices: range(columns) // across, axis: 1, in: taller}
  planes: {type: join, axis: 2, in: [plane, wider]}
  convert: {type: color_matrix, matrix: ycbcr_to_rgb, in: planes}
  levels: {type: to_8_bits, in: convert}
