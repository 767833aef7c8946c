description: >-
  A wavelet coder that keeps the coarsest 1/ratio of each block's coefficients. `unit` is the step
  of the source's samples.
defaults: {fs: 8000, samples: 5 * block - 1}
params: {block: 1024, wavelet: D8, levels: null, ratio: 2, bits: 16, scaled: true, unit: 1/32768}
aliases: {size: block}
inputs: {x: {default: noisy}}
outputs: {y: decoder}
show:
  x: {label: input, stop: block / fs}
  y: {label: decoded, over: x}
  error: {signal: y, minus: x, label: "error, decoded − input", stop: block / fs}
measures:
  snr_db: snr(x, y)
  bit_rate: bit_rate('encoder.codes', bits) + bit_rate('encoder.peak', 32 if scaled else 0)
blocks:
  tone: {type: cosine, frequency: 40, amplitude: 100 * unit}
  noise: {type: noise, std: 10 * unit}
  noisy: {type: add, in: [tone, noise]}
  encoder:
    type: wavelet_encode
    size: block
    wavelet: wavelet
    levels: levels
    ratio: ratio
    bits: bits
    scaled: scaled
    unit: unit
    in: x
  decoder:
    type: wavelet_decode
    size: block
    wavelet: wavelet
    levels: levels
    ratio: ratio
    bits: bits
    unit: unit
    in: [encoder.codes, encoder.peak]
