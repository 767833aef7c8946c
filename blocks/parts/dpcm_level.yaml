description: "The inverse quantizer of DPCM: a word in sign and magnitude to its entry of `levels`."
params: {levels: [0, 2, 5, 11]}
checks: {levels: len(levels) >= 2}
inputs: [x]
outputs: {y: signed}
blocks:
  word: {type: sign_magnitude_decode, bits: 1 + ceil(log2(len(levels))), in: x}
  level: {type: lookup, table: levels * 1.0, in: word.magnitude}
  signed: {type: multiply, in: [word.sign, level]}
