description: >-
  A subband coder with its own number of bits for each band. Try bits [10, 6] or [11, 11, 0, 10],
  which both halve 16-bit speech.
defaults: {fs: 8000, duration: 1}
params: {bits: [10, 6], filter: CQF8, x_max: 1, source_bits: 16}
inputs: {x: {default: tones}}
outputs: {y: decoder}
show:
  x: {plot: false}
  reference: {label: delayed input, close_up: only}
  y: {label: decoded, over: reference}
  error: {signal: y, minus: reference, label: "error, which is larger in bands with fewer bits"}
measures:
  snr_db: snr(reference, y)
  bit_rate: bit_rate(encoder, sum(bits) / len(bits))
  ratio: source_bits * len(bits) / sum(bits)
blocks:
  tones: {type: three_tones, level: x_max / 2}
  encoder: {type: subband_encode, bits: bits, filter: filter, x_max: x_max, in: x}
  decoder: {type: subband_decode, bits: bits, filter: filter, x_max: x_max, in: encoder}
  reference: {type: tree_delay, filter: filter, levels: log2(len(bits)), in: x}
