description: >-
  Splits a colour picture into its luminance Y and the colour planes I and Q, and joins them again.
  The matrix that converts back is only nearly the inverse.
defaults: {samples: 1}
params: {rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns, 3], default: scene}}
outputs: {y: levels, Y: planes.y0, I: planes.y1, Q: planes.y2}
show:
  x: {as: image, label: Original}
  y: {as: image, label: Converted and back}
  error: {as: image, signal: y, minus: x, range: [-4, 4], label: "Error, from -4 to 4"}
  Y: {as: image, label: Luminance Y}
  I: {as: image, range: [-152, 152], label: "I, from blue to orange"}
  Q: {as: image, range: [-134, 134], label: "Q, from green to purple"}
measures: {max_error: "max_error(x, y)", luminance_share: energy(Y) / energy(yiq)}
blocks:
  scene: {type: scene, color: true, rows: rows, columns: columns}
  yiq: {type: color_matrix, matrix: rgb_to_yiq, in: x}
  planes: {type: split, parts: 3, axis: 2, in: yiq}
  rgb: {type: color_matrix, matrix: yiq_to_rgb, in: yiq}
  levels: {type: to_8_bits, in: rgb}
