description: A windowed MDCT transform coder. Its overlapping blocks leave no clicks at their edges.
defaults: {fs: 8000, duration: 1}
params: {block: 16, window: sine, bits: 3, scale_bits: 2, x_max: 1}
aliases: {size: block}
inputs: {x: {default: tones}}
outputs: {y: decoder}
show:
  x: {label: input, close_up: only}
  y: {label: decoded, over: x, delay: block / 2 / fs}
  error: {signal: y, minus: x, delay: block / 2 / fs, label: "error, decoded − input",
          marks: {block edges: {every: block / fs}}}
measures:
  snr_db: snr(x, y, block / 2)
  bit_rate: bit_rate('encoder.codes', bits) + bit_rate('encoder.scale', scale_bits)
blocks:
  tones: {type: three_tones, level: x_max * 8000 / 32768}
  encoder:
    type: mdct_encode
    size: block
    window: window
    bits: bits
    scale_bits: scale_bits
    x_max: x_max
    in: x
  decoder:
    type: mdct_decode
    size: block
    window: window
    bits: bits
    scale_bits: scale_bits
    x_max: x_max
    in: [encoder.codes, encoder.scale]
