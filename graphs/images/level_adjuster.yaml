description: Moves a picture's levels to bottom..top, for more contrast or to lighten or darken it.
defaults: {samples: 1, picture: gray}
params: {bottom: 0, top: 255, gamma: 1, low: null, high: null, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: dull}}
outputs: {y: adjust}
show:
  x: {as: image, range: [0, 255], label: Original}
  y: {as: image, range: [0, 255], label: Adjusted}
  levels_before: {signal: x, as: histogram, label: before, range: [0, 256], axis: Level}
  levels_after: {signal: y, as: histogram, label: after, over: levels_before}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  dull: {type: level_adjust, bottom: 90, top: 160, in: scene}
  adjust: {type: level_adjust, bottom: bottom, top: top, gamma: gamma, low: low, high: high, in: x}
