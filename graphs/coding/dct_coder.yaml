description: A DCT transform coder with one scale factor a block. Its error jumps at the blocks' edges.
defaults: {fs: 8000, duration: 1}
params: {block: 16, bits: 3, scale_bits: 2, x_max: 1}
aliases: {size: block}
inputs: {x: {default: tones}}
outputs: {y: decoder}
show:
  x: {label: input, close_up: only}
  y: {label: decoded, over: x}
  error: {signal: y, minus: x, label: "error, decoded − input",
          marks: {block edges: {every: block / fs}}}
measures:
  snr_db: snr(x, y)
  bit_rate: bit_rate('encoder.codes', bits) + bit_rate('encoder.scale', scale_bits)
blocks:
  tones: {type: three_tones, level: x_max * 8000 / 32768}
  encoder: {type: dct_encode, size: block, bits: bits, scale_bits: scale_bits, x_max: x_max, in: x}
  decoder:
    type: dct_decode
    size: block
    bits: bits
    scale_bits: scale_bits
    x_max: x_max
    in: [encoder.codes, encoder.scale]
