description: >-
  Subband encoder: a binary tree and a quantizer for each band, to a frame of codes. `bits` lists
  L, H or LL, LH, HL, HH and so on. B bits give a step of x_max 2^(1 - B), with no clipping, and
  0 bits give zeros.
params: {bits: [10, 6], filter: CQF8, x_max: 1}
checks:
  x_max: x_max > 0
  bits: len(bits) > 1 and log2(len(bits)) % 1 == 0 and min(bits) >= 0 and max(bits) <= 53 and sum(bits % 1) == 0
inputs: [x]
outputs: {y: codes}
blocks:
  analysis: {type: tree_analysis, filter: filter, levels: log2(len(bits)), packed: true, in: x}
  steps: {type: gain, value: sign(bits) * 2^(bits - 1) / x_max, in: analysis, label: 1/step}
  codes: {type: quantize, format: int64, in: steps}
