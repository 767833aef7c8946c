flowdsp: 1
name: quantization_noise
description: "A signal through an encoder and a decoder, and the error that they leave. Each bit is worth 6 dB."
defaults: {fs: 8000, samples: 161}
params: {frequency: 100, amplitude: 4.5, bits: 4, range: [-5, 5], rounding: half_up, dither: 0}
inputs: {x: {default: tone}}
outputs: {y: decoder, error: error}
measures: {snr_db: "snr(x, y)"}
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude}
  encoder: {type: adc, bits: bits, range: range, rounding: rounding, dither: dither, in: x}
  decoder: {type: dac, bits: bits, range: range, hold: false, in: encoder}
  error: {type: add, in: [decoder, -x]}
