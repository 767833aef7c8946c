description: >-
  Finds the edges of a picture with a Sobel, Laplacian or Laplacian-of-Gaussian (log) kernel. `y` is
  the response, rescaled for display. `contours` is white where the response is above `threshold`
  times its largest value.
defaults: {samples: 1, picture: gray}
params: {kernel: log, size: null, sigma: 0.9, threshold: 0.1, border: zeros, rows: 96, columns: 128}
checks: {threshold: 0 <= threshold <= 1}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: rescale, contours: above}
show:
  x: {as: image, label: Original}
  y: {as: image, range: [0, 255], label: The kernel's response}
  contours: {as: image, range: [0, 1], label: Above the threshold}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  filter: {type: filter2d, kernel: kernel, size: size, sigma: sigma, border: border, in: x}
  rescale: {type: level_adjust, in: filter}
  peak: {type: largest, in: filter}
  limit: {type: gain, value: threshold, in: peak}
  above: {type: compare, test: ">", in: [filter, limit]}
