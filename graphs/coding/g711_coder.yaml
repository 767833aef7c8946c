description: ITU-T G.711 telephony at 8 bits a sample, from encoder to decoder. `law` is mu or a.
defaults: {fs: 8000, duration: 1}
params: {law: mu, x_max: 1}
checks: {x_max: x_max > 0}
inputs: {x: {default: tones}}
outputs: {y: level, code: encoder}
show:
  x: {label: input, close_up: only}
  y: {label: decoded, over: x}
  error: {signal: y, minus: x, label: "error, decoded − input"}
  code: {plot: false}
  size: {signal: y, minus: x, as: xy, against: x, style: dots, unit: Error,
         label: Small signals get small errors}
measures: {snr_db: "snr(x, y)", bit_rate: "bit_rate(code, 8)"}
blocks:
  tones: {type: three_tones, level: x_max / 2}
  linear: {type: gain, value: 32768 / x_max, in: x}
  encoder: {type: g711_encode, law: law, in: linear}
  decoder: {type: g711_decode, law: law, in: encoder}
  level: {type: gain, value: x_max / 32768, format: float64, in: decoder}
