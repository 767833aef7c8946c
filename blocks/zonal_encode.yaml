description: >-
  DCT encoder with its own number of bits, 2 or more, for each coefficient. The codes are
  round(X / step), and the step is the least unit * 2^scale at which all fit in sign and magnitude.
params: {bits: [4, 2, 2, 2], scale_bits: 3, unit: 1}
checks:
  unit: unit > 0
  scale_bits: scale_bits == int(scale_bits) and 1 <= scale_bits <= 5
  bits: len(bits) > 0 and min(bits) >= 2 and max(bits) <= 32 and sum(bits % 1) == 0
inputs: [x]
outputs: {codes: codes, scale: index}
blocks:
  blocks: {type: frame, size: len(bits), in: x}
  dct: {type: dct, orthonormal: true, in: blocks}
  size: {type: abs, in: dct}
  needed: {type: gain, value: 1 / (unit * (2^(bits - 1) - 1)), in: size}
  most: {type: largest, in: needed}
  too_fine: {type: compare, test: ">", threshold: 2^range(2^scale_bits - 1), in: most}
  index: {type: sum, in: too_fine}
  step: {type: lookup, table: 1.0 * unit * 2^range(2^scale_bits), in: index}
  steps: {type: divide, in: [dct, step]}
  highest: {type: constant, value: 2^(bits - 1) - 1}
  lowest: {type: constant, value: 1 - 2^(bits - 1)}
  capped: {type: min, in: [steps, highest]}
  codes: {type: max, format: {bits: max(bits)}, in: [capped, lowest]}
