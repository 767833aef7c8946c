description: >-
  Lowers the sample rate by `factor` in a program that has only one clock. A lowpass of 67 taps,
  with a Hamming window, comes first. Then the last sample of each group is held until the next.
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
  x: {label: Input, spectrum: false, style: stems, close_up: only}
  y: {label: "Output: each value is held", spectrum: false, style: stems}
  held_spectrum:
    {signal: y, as: spectrum, label: "Its spectrum, with the images of the lower rate",
     start: 70 / fs, style: stems, range: 60, peaks: 2,
     marks: {half the lower rate: fs / factor / 2}}
blocks:
  tone:    {type: sine, frequency: 500, amplitude: 0.5}
  adc:     {type: codec_in, in: x}
  lowpass: {type: float32_filter, b: taps, in: adc}
  counter: {type: sequence, values: "concat(zeros(factor - 1), 1)", repeat: true}
  hold:    {type: select, in: {condition: counter, a: lowpass, b: held}}
  held:    {type: delay, in: hold}
  dac:     {type: codec_out, in: hold}
