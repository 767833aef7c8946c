description: Keeps a picture's luminance, and its colour at a half or a quarter of the resolution.
defaults: {samples: 1}
params: {sampling: "4:2:0", rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns, 3], default: scene}}
outputs: {y: decoder, Y: encoder.luma, Cb: planes.y0, Cr: planes.y1}
show:
  x: {as: image, label: Original}
  y: {as: image, label: Decoded}
  error: {as: image, signal: y, minus: x, range: [-32, 32], label: "Error, from -32 to 32"}
  Y: {as: image, label: Luminance Y}
  Cb: {as: image, range: [-128, 127], label: Blue difference Cb}
  Cr: {as: image, range: [-128, 127], label: Red difference Cr}
measures:
  snr_db: snr(x, y)
  psnr_db: psnr(x, y)
  bits_per_pixel: (bit_rate(Y, 8) + bit_rate(Cb, 8) + bit_rate(Cr, 8)) / (rate(Y) * rows * columns)
blocks:
  scene: {type: scene, color: true, rows: rows, columns: columns}
  encoder: {type: chroma_encode, sampling: sampling, in: x}
  decoder: {type: chroma_decode, sampling: sampling, rows: rows, columns: columns, in: [encoder.luma, encoder.chroma]}
  planes: {type: split, parts: 2, axis: 2, in: encoder.chroma}
