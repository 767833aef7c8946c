description: Spreads the levels of a grey picture by histogram equalization.
defaults: {samples: 1, picture: gray}
params: {max_level: 255, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: dark}}
outputs: {y: equalize, histogram: equalize.histogram, mapping: equalize.mapping, histogram_after: count}
show:
  x: {as: image, range: [0, max_level], label: Original}
  y: {as: image, range: [0, max_level], label: Equalized}
  histogram: {as: last, label: The histogram before, axis: Grey level, unit: Pixels}
  mapping: {as: last, label: The mapping, axis: Grey level, unit: New grey level}
  histogram_after: {as: last, label: The histogram after, axis: Grey level, unit: Pixels}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  dark: {type: level_adjust, bottom: 0.05 * max_level, top: 0.35 * max_level, in: scene}
  equalize: {type: equalize, max_level: max_level, in: x}
  count: {type: histogram, max_level: max_level, in: equalize}
