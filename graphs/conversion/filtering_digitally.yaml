description: >-
  An analog signal filtered digitally: sampler, FIR filter and almost ideal recovery. An edge at
  F Hz is 2 pi F / fs radians a sample, so a quarter of fs is pi/2.
defaults: {fs: 8000, samples: 300}
params: {band: lowpass, cutoff: fs / 4, taps: 51, frequencies: [500, 3000]}
checks:
  frequencies: {if: len(frequencies) > 2, warn: only the first two are used}
inputs:
  x: {rate: any, default: tones}
outputs: {y: recovery, source: source, samples: digital}
show:
  x: {plot: false}
  source: {label: input, start: 100 / fs, stop: 148 / fs, spectrum: false}
  sampler: {label: samples, over: source, style: dots}
  y: {label: output, start: 100 / fs, stop: 148 / fs, spectrum: false}
  samples: {label: filtered samples, over: y, style: dots}
  before: {signal: sampler, as: spectrum, label: before the filter, style: stems, range: 90, peaks: 2,
           marks: {cutoff: cutoff}}
  after: {signal: samples, as: spectrum, label: after the filter, over: before, style: stems,
          start: taps / fs}
measures:
  first: amplitude(samples, frequencies[0], taps)
  second: amplitude(samples, frequencies[1], taps)
blocks:
  first: {type: sine, frequency: "frequencies[0]", analog: true}
  second: {type: sine, frequency: "frequencies[1]", analog: true}
  tones: {type: add, in: [first, second]}
  source: {type: analog_input, in: x}
  sampler: {type: sample_hold, in: source}
  digital: {type: fir, band: band, cutoff: cutoff, taps: taps, in: sampler}
  recovery: {type: analog_input, label: ideal lowpass, in: digital}
