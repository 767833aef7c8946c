description: The horizontal and the vertical edges of a picture, and their sum, rescaled for display.
defaults: {samples: 1, picture: gray}
params: {border: zeros, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {horizontal: rescale_horizontal, vertical: rescale_vertical, y: rescale}
show:
  x: {as: image, label: Original}
  horizontal: {as: image, range: [0, 255], label: Horizontal edges}
  vertical: {as: image, range: [0, 255], label: Vertical edges}
  y: {as: image, range: [0, 255], label: Their sum}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  horizontal_edges: {type: filter2d, kernel: sobel_horizontal, border: border, in: x}
  vertical_edges: {type: filter2d, kernel: sobel_vertical, border: border, in: x}
  both: {type: add, in: [horizontal_edges, vertical_edges]}
  rescale: {type: level_adjust, in: both}
  rescale_horizontal: {type: level_adjust, in: horizontal_edges}
  rescale_vertical: {type: level_adjust, in: vertical_edges}
