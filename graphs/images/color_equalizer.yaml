description: >-
  Raises the contrast of a colour picture by equalizing the histogram of its luminance. The colour
  planes I and Q stay as they are.
defaults: {samples: 1}
params: {rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns, 3], default: dark}}
outputs: {y: levels}
show:
  x: {as: image, label: Original}
  gray: {as: histogram, label: before, range: [0, 256], axis: Luminance}
  equalize: {as: histogram, label: after, over: gray}
  y: {as: image, label: Luminance equalized}
blocks:
  scene: {type: scene, color: true, rows: rows, columns: columns}
  dark: {type: level_adjust, bottom: 10, top: 110, in: scene}
  yiq: {type: color_matrix, matrix: rgb_to_yiq, in: x}
  planes: {type: split, parts: 3, axis: 2, in: yiq}
  gray: {type: to_8_bits, in: planes.y0}
  equalize: {type: equalize, in: gray}
  joined: {type: stack, axis: 2, in: [equalize, planes.y1, planes.y2]}
  rgb: {type: color_matrix, matrix: yiq_to_rgb, in: joined}
  levels: {type: to_8_bits, in: rgb}
