description: "Analog mu-law encoder: the smooth compressor, then midtread PCM. This is not G.711."
params: {mu: 255, bits: 8, x_max: 1}
inputs: [x]
outputs: {y: quantizer}
blocks:
  compressor: {type: mulaw_compress, mu: mu, x_max: x_max, in: x}
  quantizer: {type: midtread_encode, bits: bits, in: compressor}
