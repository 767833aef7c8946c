flowdsp: 1
name: sigma_delta_adc
description: "A sigma-delta ADC: the oversampling ADC with a loop that pushes the noise out of the band. The output is 32 samples late."
oversample: 4 * factor
defaults: {fs: 1000, duration: 1}
params: {factor: 16, order: 2, step: 1, time_constant: 0}
inputs: {x: {rate: any, default: tones}}
outputs: {y: adc, exact: adc.exact}
measures: {snr_db: "snr(exact, y, 32, 32)"}
blocks:
  first: {type: cosine, frequency: 100, amplitude: 1.8, analog: true}
  second: {type: sine, frequency: 150, phase: pi / 4, analog: true}
  tones: {type: add, in: [first, second]}
  adc: {type: oversampling_adc, factor: factor, order: order, step: step, time_constant: time_constant, in: x}
