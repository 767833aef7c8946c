description: Midtread PCM from encoder to decoder. Each further bit adds about 6 dB to the SNR.
defaults: {fs: 8000, duration: 1}
params: {bits: 8, x_max: 1}
inputs: {x: {default: tones}}
outputs: {y: decoder, code: encoder}
show:
  x: {label: input, close_up: only}
  y: {label: decoded, over: x}
  error: {signal: y, minus: x, label: "error, decoded − input"}
  code: {plot: false}
  size: {signal: y, minus: x, as: xy, against: x, style: dots, unit: Error,
         label: The error is the same at every level}
measures: {snr_db: "snr(x, y)", bit_rate: "bit_rate(code, bits)"}
blocks:
  tones: {type: three_tones, level: x_max}
  encoder: {type: midtread_encode, bits: bits, x_max: x_max, in: x}
  decoder: {type: midtread_decode, bits: bits, x_max: x_max, in: encoder}
