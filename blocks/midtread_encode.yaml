description: >-
  Midtread PCM encoder: samples to code words in sign and magnitude. Its 2^bits - 1 levels are
  2 x_max / (2^bits - 1) apart.
params: {bits: 8, x_max: 1}
checks: {bits: bits == int(bits) and 2 <= bits <= 53, x_max: x_max > 0}
inputs: [x]
outputs: {y: word}
blocks:
  size: {type: abs, in: x}
  step: {type: constant, value: 2 * x_max / (2^bits - 1)}
  steps: {type: divide, in: [size, step]}
  word: {type: sign_magnitude_encode, bits: bits, in: [x, steps]}
