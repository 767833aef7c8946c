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
