description: The luminance of a colour picture, rounded.
inputs: [x]
outputs: {y: whole}
blocks:
  luminance: {type: color_matrix, matrix: rgb_to_gray, in: x}
  whole: {type: round_halves, in: luminance}
