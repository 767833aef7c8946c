description: Adds specks to a picture, unless `noise` is none, and removes them with a median filter.
defaults: {samples: 1}
params: {noise: salt_and_pepper, variance: 0.01, density: 0.05, size: 3, border: zeros, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {noisy: noisy, y: median}
show:
  x: {as: image, label: Original}
  noisy: {as: image, label: With noise}
  y: {as: image, label: After the median filter}
measures: {noisy_psnr_db: "psnr(x, noisy)", psnr_db: "psnr(x, y)"}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  noisy: {type: picture_noise, noise: noise, variance: variance, density: density, rows: rows, columns: columns, in: x}
  median: {type: median_filter, size: size, border: border, in: noisy}
