description: >-
  Rebuilds a picture from only the low frequencies of its 2-D discrete cosine transform (DCT).
  `keep` is the share of the coefficients that is kept along each axis.
defaults: {samples: 1, picture: gray}
params: {keep: 0.25, rows: 96, columns: 128}
checks: {keep: 0 < keep <= 1}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: levels, dct_db: level, coefficients: dct}
show:
  x: {as: image, label: Original}
  dct_db: {as: image, range: [0, 60], label: "Its DCT in dB, DC at top left"}
  y: {as: image, label: From the low frequencies}
  coefficients: hidden
measures: {psnr_db: "psnr(x, y)", energy_kept: energy(low) / energy(coefficients)}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  dct: {type: dct, axis: [0, 1], orthonormal: true, in: x}
  size: {type: abs, in: dct}
  shown: {type: clip, low: 1, high: 1000, in: size}
  level: {type: decibels, in: shown}
  low_rows: {type: slice, stop: ceil(keep * rows), in: dct}
  low: {type: slice, stop: ceil(keep * columns), axis: 1, in: low_rows}
  idct_down: {type: idct, size: rows, axis: 0, orthonormal: true, in: low}
  idct_across: {type: idct, size: columns, axis: 1, orthonormal: true, in: idct_down}
  levels: {type: to_8_bits, in: idct_across}
