description: ITU-T G.726 ADPCM at 4 bits a sample, between a G.711 mu-law encoder and decoder.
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
  linear: {type: gain, value: 32768 / x_max, in: x}
  compress: {type: g711_encode, in: linear}
  encoder: {type: g726_encode, in: compress}
  decoder: {type: g726_decode, in: encoder}
  expand: {type: g711_decode, in: decoder}
  level: {type: gain, value: x_max / 32768, format: float64, in: expand}
