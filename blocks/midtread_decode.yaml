description: "Midtread PCM decoder: code words in sign and magnitude to samples."
params: {bits: 8, x_max: 1}
checks: {bits: bits == int(bits) and 2 <= bits <= 53, x_max: x_max > 0}
inputs: [x]
outputs: {y: level}
blocks:
  word: {type: sign_magnitude_decode, bits: bits, in: x}
  steps: {type: multiply, in: [word.sign, word.magnitude]}
  level: {type: gain, value: 2 * x_max / (2^bits - 1), in: steps, label: step}
