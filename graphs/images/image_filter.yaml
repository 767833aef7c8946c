description: Blurs a picture, or filters it with any kernel. The result is rounded, but not clipped.
defaults: {samples: 1}
params: {kernel: average, size: null, sigma: 0.9, divisor: 1, border: zeros, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: whole}
show:
  x: {as: image, label: Original}
  y: {as: image, label: Filtered}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  filter: {type: filter2d, kernel: kernel, size: size, sigma: sigma, divisor: divisor, border: border, in: x}
  whole: {type: round_halves, in: filter}
