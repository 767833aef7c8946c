description: >-
  A sigma-delta ADC: the oversampling ADC with a loop that pushes the noise out of the band. The
  output is 32 samples late.
defaults: {fs: 1000, duration: 1}
oversample: 4 * factor
params: {factor: 16, order: 2, step: 1, time_constant: 0}
inputs:
  x: {rate: any, default: tones}
outputs: {y: adc, exact: adc.exact}
show:
  x: {plot: false}
  adc/modulator: {label: modulator output, style: stairs, start: 100 / fs, stop: 112 / fs, spectrum: false}
  adc/sampler: {label: its input, over: adc/modulator, style: line}
  exact: {label: exact samples, style: line, start: 100 / fs, stop: 140 / fs, spectrum: false}
  y: {label: decimated output, over: exact, style: dots, delay: 32 / fs if factor > 1 else 0}
  shaped:
    signal: adc/modulator
    as: spectrum
    label: "The modulator's spectrum: the noise rises out of the band"
    log: true
    from: fs / 50
    size: 256 * factor
    range: 120
    marks: {the decimator keeps what is below fs/2: fs / 2}
measures:
  snr_db: snr(exact, y, 32, 32)
blocks:
  first: {type: cosine, frequency: 100, amplitude: 1.8, analog: true}
  second: {type: sine, frequency: 150, phase: pi / 4, analog: true}
  tones: {type: add, in: [first, second]}
  adc:
    {type: oversampling_adc, factor: factor, order: order, step: step, time_constant: time_constant, in: x}
