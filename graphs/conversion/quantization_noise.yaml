description: >-
  A signal through an encoder and a decoder, and the error that they leave. Each bit is worth 6 dB.
defaults: {fs: 8000, samples: 161}
params: {frequency: 100, amplitude: 4.5, bits: 4, range: [-5, 5], rounding: half_up, dither: 0}
inputs:
  x: {default: tone}
outputs: {y: decoder, error: error}
show:
  x: {label: input, style: line, spectrum: false}
  y: {label: quantized, over: x, style: stairs}
  error:
    label: error, quantized − input
    spectrum: false
    guides:
      half a step: (range[1] - range[0]) / 2^(bits + 1)
      "": (range[0] - range[1]) / 2^(bits + 1)
measures:
  snr_db: snr(x, y)
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude}
  encoder: {type: adc, bits: bits, range: range, rounding: rounding, dither: dither, in: x}
  decoder: {type: dac, bits: bits, range: range, hold: false, in: encoder}
  error: {type: add, in: [decoder, -x]}
