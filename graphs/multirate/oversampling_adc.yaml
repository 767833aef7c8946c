description: >-
  An ADC that samples `factor` times too fast, filters and decimates. Its quantizer rounds to whole
  volts, and an order above 0 shapes the noise. The output is 32 samples late. time_constant is that
  of a simple anti-alias filter, in seconds; 0 leaves it out.
defaults: {fs: 1000, samples: 513}
oversample: 4 * factor
params: {factor: 4, order: 0, step: 1, time_constant: 0}
inputs:
  x: {rate: any, default: tones}
outputs: {y: decimator, exact: exact, plain: plain}
show:
  x: {plot: false}
  exact: {label: exact samples, style: line, start: 100 / fs, stop: 160 / fs, spectrum: false}
  plain: {label: quantized at fs, over: exact, style: dots}
  y: {label: oversampled and decimated, over: exact, style: dots, delay: 32 / fs if factor > 1 else 0}
  plain_error: {signal: plain, minus: exact, label: error at fs, start: 100 / fs, stop: 160 / fs,
                spectrum: false}
  error: {signal: y, minus: exact, label: error with oversampling, over: plain_error,
          delay: 32 / fs if factor > 1 else 0}
measures:
  plain_snr_db: snr(exact, plain)
  snr_db: snr(exact[:-33], y, 32)
blocks:
  first: {type: sine, frequency: 150, amplitude: 1.5, analog: true}
  second: {type: sine, frequency: 175, amplitude: 0.9, phase: pi / 6, analog: true}
  third: {type: sine, frequency: 200, amplitude: 0.6, phase: pi / 4, analog: true}
  tones: {type: add, in: [first, second, third]}
  source: {type: analog_input, in: x}
  anti_alias: {type: analog_filter, den: [time_constant, 1], in: source}
  sampler: {type: sample_hold, rate: factor * fs, in: anti_alias}
  modulator: {type: sigma_delta, order: order, step: step, in: sampler}
  decimator:
    type: resample
    down: factor
    sinc_taps: "64 * factor + 1 if factor > 1 else 0"
    cutoff: fs / factor / 2
    in: modulator
  exact: {type: sample_hold, in: anti_alias}
  plain: {type: sigma_delta, order: 0, step: step, label: plain quantizer, in: exact}
