description: >-
  Turns the codes of scaled_block_encode back into a frame, y = factor (codes / 2^(bits - 1) - 1).
params: {bits: 3, scale_bits: 2, x_max: 1}
checks:
  x_max: x_max > 0
  bits: bits == int(bits) and 1 <= bits <= 32
  scale_bits: scale_bits == int(scale_bits) and 1 <= scale_bits <= 5
inputs: {codes: {shape: [16]}, scale: {}}
outputs: {y: values}
blocks:
  lifted: {type: gain, value: 2^(1 - bits), format: float64, in: codes}
  one: {type: constant, value: 1}
  unit: {type: add, in: [lifted, -one]}
  factor: {type: lookup, table: "x_max / 2^range(2^scale_bits)[::-1]", in: scale}
  values: {type: multiply, in: [unit, factor]}
