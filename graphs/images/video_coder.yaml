description: >-
  Compresses a video by predicting each frame from the one before, and decodes it. It sends motion
  vectors, and the quantized DCT of the prediction's error.
defaults: {fs: 12.5, samples: 4, picture: gray}
params: {step: 16, block: 16, search: 16, rows: 96, columns: 128}
aliases: {size: block}
checks: {step: step >= 0.125}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: decoder, bits: encoder.bits}
show:
  x: {as: image, label: Original}
  y: {as: image, label: Decoded}
  bits: {label: The size of each coded frame, unit: Bits, style: stems, spectrum: false}
measures:
  snr_db: snr(x, y)
  psnr_db: psnr(x, y)
  bits_per_pixel: mean(bits) / (rows * columns)
  bit_rate: mean(bits) * rate(bits)
blocks:
  scene: {type: scene, right: 6, down: 4, rows: rows, columns: columns}
  encoder: {type: video_encode, step: step, size: block, search: search, rows: rows, columns: columns, in: x}
  decoder:
    type: video_decode
    step: step
    size: block
    rows: rows
    columns: columns
    in: [encoder.bytes, encoder.vectors]
