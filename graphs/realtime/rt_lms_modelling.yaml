description: >
  A real-time LMS filter that learns an unknown bandpass from 1400 to 1600 Hz.
  Give `d` to model an outside system instead. The signals inside are ADC counts, which is why the
  step is so small.
defaults: {fs: 8000, duration: 0.25}
params: {taps: 40, mu: 2e-11, tone_frequency: 1500}
inputs: {x: {default: tone}, d: {default: unknown}}
outputs: {y: left_dac, e: right_dac}
show:
  x: {plot: false}
  d: {label: unknown system, stop: 160 / fs, spectrum: false}
  y: {label: model, over: d}
  e: {label: The error, stop: 160 / fs, spectrum: false}
measures: {final_error_counts: "32768 * peak(e[-100:])"}
blocks:
  tone: {type: sine, frequency: tone_frequency, amplitude: 10000 / 32768}
  unknown:
    type: float32_filter
    b: [0.005542761540433, 0, -0.011085523080870, 0, 0.005542761540431]
    a: [1, -1.450496619180500, 2.306093105231476, -1.297577189144526, 0.800817049322883]
    structure: direct1
    in: x
  left_adc:  {type: codec_in, in: x}
  right_adc: {type: codec_in, in: d}
  model:     {type: float32_lms, taps: taps, mu: mu, in: {x: left_adc, d: right_adc}}
  left_dac:  {type: codec_out, in: model.y}
  right_dac: {type: codec_out, in: model.e}
