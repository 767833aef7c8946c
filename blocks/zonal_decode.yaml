description: "The decoder for zonal_encode: the inverse DCT of codes * unit * 2^scale."
params: {bits: [4, 2, 2, 2], scale_bits: 3, unit: 1}
checks:
  unit: unit > 0
  scale_bits: scale_bits == int(scale_bits) and 1 <= scale_bits <= 5
  bits: len(bits) > 0 and min(bits) >= 2 and max(bits) <= 32 and sum(bits % 1) == 0
inputs:
  codes: {rate: fs / len(bits), shape: [len(bits)]}
  scale: {rate: fs / len(bits)}
outputs: {y: samples}
blocks:
  step: {type: lookup, table: 1.0 * unit * 2^range(2^scale_bits), in: scale}
  values: {type: multiply, in: [codes, step]}
  idct: {type: idct, orthonormal: true, in: values}
  samples: {type: unframe, in: idct}
