description: Digital mu-255 companding from 12 to 8 bits and back. An input of x_max becomes 2047.
defaults: {fs: 8000, duration: 1}
params: {x_max: 1}
checks: {x_max: x_max > 0}
inputs: {x: {default: tones}}
outputs: {y: dac, code: encoder}
show:
  x: {label: input, close_up: only}
  y: {label: decoded, over: x}
  error: {signal: y, minus: x, label: "error, decoded − input"}
  code: {plot: false}
  size: {signal: y, minus: x, as: xy, against: x, style: dots, unit: Error,
         label: Small signals get small errors}
measures: {snr_db: "snr(x, y)", bit_rate: "bit_rate(code, 8)"}
blocks:
  tones: {type: three_tones, level: x_max}
  adc: {type: midtread_encode, bits: 12, x_max: x_max * 2047.5 / 2047, in: x}
  encoder: {type: mu255_encode, in: adc}
  decoder: {type: mu255_decode, in: encoder}
  dac: {type: midtread_decode, bits: 12, x_max: x_max * 2047.5 / 2047, in: decoder}
