description: The luminance of a colour picture, rounded.
params: {rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns, 3]}}
outputs: {y: whole}
blocks:
  luminance: {type: color_matrix, matrix: rgb_to_gray, in: x}
  whole: {type: round_halves, in: luminance}
