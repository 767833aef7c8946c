description: >-
  ADPCM in floating point at 4 bits a sample, from encoder to decoder. An input of x_max becomes
  8192, the full scale of 14 bits.
defaults: {fs: 8000, duration: 1}
params: {x_max: 1}
checks: {x_max: x_max > 0}
inputs: {x: {default: tones}}
outputs: {y: level, code: encoder}
show:
  x: {label: input, close_up: only}
  y: {label: decoded, over: x}
  error: {signal: y, minus: x, label: "error, decoded − input"}
  code: {plot: false}
measures: {snr_db: "snr(x, y)", bit_rate: "bit_rate(code, 4)"}
blocks:
  tones: {type: three_tones, level: x_max / 2}
  linear: {type: gain, value: 8192 / x_max, in: x}
  encoder: {type: adpcm_encode, in: linear}
  decoder: {type: adpcm_decode, in: encoder}
  level: {type: gain, value: x_max / 8192, in: decoder}
