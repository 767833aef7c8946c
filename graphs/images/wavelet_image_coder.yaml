description: >-
  Compresses a picture by sending only some bands of its wavelet transform, and decodes it. By
  default it sends the coarsest band alone.
defaults: {samples: 1, picture: gray}
params: {wavelet: D16, levels: 1, bits: 8, keep: LL, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: decoder, bands: shown}
show:
  x: {as: image, label: Original}
  bands: {as: image, range: [0, 255], label: The bands that are sent}
  y: {as: image, label: Decoded}
  error: {as: image, signal: y, minus: x, range: [-32, 32], label: "Error, -32 to 32"}
measures:
  snr_db: snr(x, y)
  psnr_db: psnr(x, y)
  bits_per_pixel: bits * mean('encoder.kept') / (rows * columns)
  ratio: 8 * rows * columns / (bits * mean('encoder.kept'))
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  encoder: {type: wavelet_image_encode, wavelet: wavelet, levels: levels, bits: bits, keep: keep, in: x}
  decoder:
    type: wavelet_image_decode
    wavelet: wavelet
    levels: levels
    bits: bits
    rows: rows
    columns: columns
    in: [encoder.codes, encoder.scale]
  size: {type: abs, in: encoder.codes}
  shown: {type: level_adjust, gamma: 0.5, low: 0, in: size}
