description: A DCT coder that gives the low coefficients more bits, with one scale factor a block.
defaults: {fs: 8000, duration: 1}
params: {bits: [6, 6, 5, 4, 3, 2, 2, 2], scale_bits: 3, unit: 1/512}
inputs: {x: {default: tones}}
outputs: {y: decoder}
show:
  x: {label: input, close_up: only}
  y: {label: decoded, over: x}
  error: {signal: y, minus: x, label: "error, decoded − input",
          marks: {block edges: {every: len(bits) / fs}}}
measures:
  snr_db: snr(x, y)
  bit_rate: bit_rate('encoder.scale', sum(bits) + scale_bits)
blocks:
  tones: {type: three_tones, level: 256 * unit}
  encoder: {type: zonal_encode, bits: bits, scale_bits: scale_bits, unit: unit, in: x}
  decoder:
    type: zonal_decode
    bits: bits
    scale_bits: scale_bits
    unit: unit
    in: [encoder.codes, encoder.scale]
