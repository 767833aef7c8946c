description: Wavelet decoder, from the codes and scale of wavelet_image_encode to a picture in 8 bits.
params: {rows: 96, columns: 128, wavelet: D16, levels: 1, bits: 8}
inputs:
  codes: {shape: [rows + -rows % 2^levels, columns + -columns % 2^levels]}
  scale: {}
outputs: {y: pixels}
blocks:
  step: {type: gain, value: 2^(1 - bits), in: scale}
  w: {type: multiply, in: [codes, step]}
  idwt: {type: idwt, wavelet: wavelet, levels: levels, axis: [1, 0], in: w}
  crop_rows: {type: slice, stop: rows, in: idwt}
  crop_lines: {type: slice, stop: columns, axis: 1, in: crop_rows}
  pixels: {type: to_8_bits, in: crop_lines}
