description: A colour picture as grey, y = round(0.299 R + 0.587 G + 0.114 B).
defaults: {samples: 1}
params: {rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns, 3], default: scene}}
outputs: {y: gray}
show:
  x: {as: image, label: Original}
  y: {as: image, label: Luminance}
blocks:
  scene: {type: scene, color: true, rows: rows, columns: columns}
  gray: {type: rgb_to_gray, in: x}
