description: >-
  Quantize a frame against one scale factor, to codes from 0 to 2^bits - 1. The factor is the
  nearest to the frame's peak among the 2^scale_bits octaves that end at x_max, so values can clip.
params: {bits: 3, scale_bits: 2, x_max: 1}
checks:
  x_max: x_max > 0
  bits: bits == int(bits) and 1 <= bits <= 32
  scale_bits: scale_bits == int(scale_bits) and 1 <= scale_bits <= 5
inputs: {x: {shape: [16]}}
outputs: {codes: codes, scale: index}
blocks:
  size: {type: abs, in: x}
  peak: {type: largest, in: size}
  nearer_above: {type: compare, test: ">", threshold: 0.75 * x_max / 2^range(2^scale_bits - 1), in: peak}
  index: {type: sum, in: nearer_above}
  factor: {type: lookup, table: "x_max / 2^range(2^scale_bits)[::-1]", in: index}
  unit: {type: divide, in: [x, factor]}
  one: {type: constant, value: 1}
  lifted: {type: add, in: [unit, one]}
  steps: {type: gain, value: 2^(bits - 1), in: lifted}
  limited: {type: clip, low: 0, high: 2^bits - 1, in: steps}
  codes: {type: quantize, format: {bits: bits + 1}, in: limited}
