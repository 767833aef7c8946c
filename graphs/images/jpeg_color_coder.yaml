description: >-
  Compresses a colour picture in the manner of JPEG, and decodes it. A luminance plane and two
  chrominance planes are coded separately.
defaults: {samples: 1}
params: {scale: 1, space: yiq, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns, 3], default: scene}}
outputs: {y: decoder, bits: encoder.bits}
show:
  x: {as: image, label: Original}
  y: {as: image, label: Decoded}
  error: {as: image, signal: y, minus: x, range: [-32, 32], label: "Error, from -32 to 32"}
  bits: {as: last, label: Coded size, unit: bits}
measures:
  snr_db: snr(x, y)
  psnr_db: psnr(x, y)
  bits_per_pixel: mean(bits) / (rows * columns)
  ratio: 24 * rows * columns / mean(bits)
blocks:
  scene: {type: scene, color: true, rows: rows, columns: columns}
  encoder: {type: jpeg_color_encode, space: space, scale: scale, in: x}
  decoder: {type: jpeg_color_decode, space: space, scale: scale, rows: rows, columns: columns, in: encoder.bytes}
