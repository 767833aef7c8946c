description: A slow signal in wideband noise, through an ADC and a digital lowpass that removes the noise.
defaults: {fs: 8000, samples: 2000}
oversample: 8
params: {frequency: 100, noise: 0.2, bits: 12, range: [-2.5, 2.5], cutoff: 400, taps: 101}
inputs:
  x: {rate: any, default: sensor}
outputs: {y: lowpass, samples: volts}
show:
  x: {plot: false}
  samples: {label: sampled, start: taps / fs, stop: (taps + 240) / fs, spectrum: false}
  y: {label: "filtered, with its delay taken out", over: samples, delay: (taps - 1) / 2 / fs}
  before: {signal: samples, as: spectrum, label: sampled, size: 512, marks: {cutoff: cutoff}}
  after: {signal: y, as: spectrum, label: filtered, size: 512, over: before, start: taps / fs}
measures:
  before_db: sinad(samples[taps:], frequency)
  after_db: sinad(y[taps:], frequency)
blocks:
  tone: {type: sine, frequency: frequency, analog: true}
  hiss: {type: noise, std: noise}
  sensor: {type: add, in: [tone, hiss]}
  source: {type: analog_input, in: x}
  adc: {type: adc, bits: bits, range: range, in: source}
  volts: {type: dac, bits: bits, range: range, hold: false, label: decoder, in: adc}
  lowpass: {type: fir, band: lowpass, cutoff: cutoff, taps: taps, in: volts}
