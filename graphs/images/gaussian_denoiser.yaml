description: Adds noise to a picture, unless `noise` is none, and lowers it with a Gaussian lowpass.
defaults: {samples: 1}
params: {noise: gaussian, variance: 0.01, density: 0.05, size: 5, sigma: 0.8, border: zeros, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {noisy: noisy, y: levels}
show:
  x: {as: image, label: Original}
  noisy: {as: image, label: With noise}
  y: {as: image, label: After the Gaussian lowpass}
measures: {noisy_psnr_db: "psnr(x, noisy)", psnr_db: "psnr(x, y)"}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  noisy: {type: picture_noise, noise: noise, variance: variance, density: density, rows: rows, columns: columns, in: x}
  lowpass: {type: filter2d, kernel: gaussian, size: size, sigma: sigma, border: border, in: noisy}
  levels: {type: to_8_bits, in: lowpass}
