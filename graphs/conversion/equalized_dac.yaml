description: >-
  The droop of a DAC's hold, and its three remedies side by side. They are an FIR filter before the
  DAC (within 0.15 dB up to 0.2 fs), an analog filter after it (within 0.02 dB up to fs/2), and
  oversampling.
defaults: {fs: 8000, samples: 128}
params:
  frequency: 1500
  amplitude: 1
  bits: 16
  range: [-2, 2]
  taps: [-0.0625, 1.125, -0.0625]
  factor: 4
  cutoff: 0.55 * fs
  order: 8
aliases: {coefficients: taps}
inputs:
  x: {default: tone}
outputs: {plain: plain, digital: digital, analog: analog, oversampled: oversampled}
show:
  x: {label: samples, style: dots, start: 64 / fs, stop: 80 / fs, spectrum: false}
  dac: {label: held by the DAC, over: x}
  smooth: {signal: plain, label: filtered, over: x}
  plain:
    as: spectrum
    label: no remedy
    style: stems
    start: 64 / fs
    upto: max(1.6 * frequency, 0.3 * fs)
    limits: db(max(abs(amplitude), 1e-9)) + [-2, 0.5] * clip(-db(sinc(frequency / fs)), 0.1, 40)
    guides: {droop of the hold: db(amplitude * sinc(f / fs))}
  digital: {as: spectrum, label: FIR before, over: plain, style: stems, start: 64 / fs}
  analog: {as: spectrum, label: analog after, over: plain, style: stems, start: 64 / fs}
  oversampled: {as: spectrum, over: plain, style: stems, start: 64 / fs}
measures:
  plain_db: db(amplitude(plain[len(plain) // 2:], frequency) / amplitude)
  digital_db: db(amplitude(digital[len(plain) // 2:], frequency) / amplitude)
  analog_db: db(amplitude(analog[len(plain) // 2:], frequency) / amplitude)
  oversampled_db: db(amplitude(oversampled[len(plain) // 2:], frequency) / amplitude)
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude}
  dac: {type: converter, bits: bits, range: range, in: x}
  plain: {type: analog_filter, order: order, cutoff: cutoff, in: dac}
  boost:
    type: analog_filter
    label: 1 / sinc
    den: [1.832 / (2 * pi * fs)^2, 0.671 / (2 * pi * fs), 1]
    in: dac
  analog: {type: analog_filter, order: order, cutoff: cutoff, in: boost}
  pre_equalizer: {type: filter, b: taps, in: x}
  equalized_dac: {type: converter, bits: bits, range: range, in: pre_equalizer}
  digital: {type: analog_filter, order: order, cutoff: cutoff, in: equalized_dac}
  interpolator: {type: interpolator, factor: factor, atten: 60, passband: 0.425 * fs, in: x}
  fast_dac: {type: converter, bits: bits, range: range, in: interpolator}
  oversampled: {type: analog_filter, order: 2, cutoff: factor * fs / 4, in: fast_dac}
graphs:
  converter:
    params: {bits: 16, range: [-2, 2]}
    inputs: [x]
    outputs: {y: dac}
    blocks:
      code: {type: adc, bits: bits, range: range, label: encoder, in: x}
      dac: {type: dac, bits: bits, range: range, in: code}
