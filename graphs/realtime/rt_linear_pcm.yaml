description: >
  A linear PCM coder and decoder from 16 bits to `bits`, in sign and magnitude.
  The code's top bit is 1 unless the sample is negative. The decoder gives the middle of each
  interval, so 0 is no output level.
defaults: {fs: 8000, duration: 0.05}
params: {bits: 5}
checks: {bits: "bits == int(bits) and 2 <= bits <= 16"}
inputs: {x: {default: tone}}
outputs: {y: dac, code: code}
show:
  x: {label: input, close_up: only, spectrum: false, style: line}
  y: {label: decoded, over: x, style: dots}
  code: {plot: false}
  error: {signal: y, minus: x, label: The error, spectrum: false, guides: {half a step: 2^-bits}}
  curve:
    {signal: y, as: xy, against: x, style: dots, label: Equal steps at every level, unit: decoded}
measures: {snr_db: "snr(x, y)"}
blocks:
  tone:      {type: sine, frequency: 440, amplitude: 0.9}
  adc:       {type: codec_in, in: x}
  positive:  {type: compare, test: ">=", in: adc}
  sign_bit:  {type: shift_left, by: bits - 1, in: positive}
  size:      {type: abs, in: adc}
  limited:   {type: clip, low: 0, high: 32767, in: size}
  magnitude: {type: shift_right, by: 16 - bits, in: limited}
  code:      {type: or, in: [sign_bit, magnitude]}
  sign:      {type: bit_field, low: bits - 1, in: code}
  interval:  {type: bit_field, width: bits - 1, in: code}
  edge:      {type: shift_left, by: 16 - bits, in: interval}
  middle:    {type: or, value: 2^(16 - bits) // 2, in: edge}
  negated:   {type: gain, value: -1, in: middle}
  decoded:   {type: select, in: {condition: sign, a: middle, b: negated}}
  dac:       {type: codec_out, in: decoded}
