description: >-
  A flash ADC and a successive-approximation ADC, which give the same codes, and an R-2R DAC.
defaults: {fs: 8000, samples: 40}
params: {bits: 2, reference: 5, frequency: 200}
inputs:
  x: {rate: any, default: biased}
outputs: {y: ladder, source: source, flash: flash, sar: sar}
show:
  x: {plot: false}
  source: {label: input, unit: V, spectrum: false}
  y: {label: R-2R DAC output, over: source}
  flash: {label: flash ADC, unit: Code, style: stairs}
  sar: {label: successive-approximation ADC, over: flash, style: dots}
measures:
  differences: count(flash - sar)
blocks:
  tone: {type: sine, frequency: frequency, amplitude: 0.49 * reference, analog: true}
  middle: {type: constant, value: reference / 2}
  biased: {type: add, in: [tone, middle]}
  source: {type: analog_input, in: x}
  sampler: {type: sample_hold, in: source}
  flash: {type: flash_adc, bits: bits, range: [0, reference], in: sampler}
  sar: {type: sar_adc, bits: bits, range: [0, reference], in: sampler}
  ladder: {type: r2r_dac, bits: bits, range: [0, reference], in: flash}
