description: "Analog mu-law decoder: midtread PCM, then the smooth expander. This is not G.711."
params: {mu: 255, bits: 8, x_max: 1}
inputs: [x]
outputs: {y: expander}
blocks:
  level: {type: midtread_decode, bits: bits, in: x}
  expander: {type: mulaw_expand, mu: mu, x_max: x_max, in: level}
