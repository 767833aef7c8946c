description: >-
  Raises the sample rate by `factor` in a program that has only one clock. A gate passes the last
  sample of each group and zeroes the others. A lowpass of 67 taps, with a Hamming window, fills the
  gaps.
defaults: {fs: 8000, duration: 0.1}
params:
  factor: 2
  lags: range(67) - 33
  cutoff: 0.9 / factor
  taps: cutoff * sinc(cutoff * lags) * (0.54 + 0.46 * cos(pi * lags / 33))
aliases: {coefficients: taps}
inputs: {x: {default: tone}}
outputs: {y: dac}
show:
  x: {label: Input, close_up: only, spectrum: true}
  gate: {label: After the gate, unit: Counts, spectrum: true}
  y: {label: After the lowpass, spectrum: true}
blocks:
  tone:    {type: sine, frequency: 500, amplitude: 0.5}
  adc:     {type: codec_in, in: x}
  counter: {type: sequence, values: "concat(zeros(factor - 1), 1)", repeat: true, format: int2}
  gate:    {type: multiply, in: [adc, counter]}
  lowpass: {type: float32_filter, b: taps, in: gate}
  restore: {type: gain, value: factor, value_format: float32, in: lowpass}
  dac:     {type: codec_out, in: restore}
