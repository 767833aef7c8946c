description: Analog mu-law companding round a midtread quantizer. The SNR hardly depends on the level.
defaults: {fs: 8000, duration: 1}
params: {mu: 255, bits: 8, x_max: 1}
inputs: {x: {default: tones}}
outputs: {y: decoder, code: encoder}
show:
  x: {label: input, close_up: only}
  y: {label: decoded, over: x}
  error: {signal: y, minus: x, label: "error, decoded − input"}
  code: {plot: false}
  size: {signal: y, minus: x, as: xy, against: x, style: dots, unit: Error,
         label: Small signals get small errors}
measures: {snr_db: "snr(x, y)", bit_rate: "bit_rate(code, bits)"}
blocks:
  tones: {type: three_tones, level: x_max}
  encoder: {type: mulaw_encode, mu: mu, bits: bits, x_max: x_max, in: x}
  decoder: {type: mulaw_decode, mu: mu, bits: bits, x_max: x_max, in: encoder}
