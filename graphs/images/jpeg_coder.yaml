description: >-
  Compresses a grey picture to a bit string in the manner of JPEG, and decodes it. A larger `scale`
  gives fewer bits and more error. It writes no JPEG file.
defaults: {samples: 1, picture: gray}
params: {scale: 1, table: luminance, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: levels, bits: encoder.bits}
show:
  x: {as: image, label: Original}
  y: {as: image, label: Decoded}
  error: {as: image, signal: y, minus: x, range: [-32, 32], label: "Error, from -32 to 32"}
  bits: {as: last, label: Coded size, unit: bits}
measures:
  snr_db: snr(x, y)
  psnr_db: psnr(x, y)
  bits_per_pixel: mean(bits) / (rows * columns)
  ratio: 8 * rows * columns / mean(bits)
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  encoder: {type: jpeg_encode, table: table, scale: scale, in: x}
  decoder: {type: jpeg_decode, table: table, scale: scale, rows: rows, columns: columns, in: encoder.bytes}
  levels: {type: to_8_bits, in: decoder}
