flowdsp: 1
name: aliasing
description: "Two tones sampled with no filter, and recovered by an almost ideal lowpass. A tone above fs/2 comes back folded: at 8 kHz, 5 kHz returns as 3 kHz."
defaults: {fs: 8000, samples: 96}
params: {frequencies: [2000, 5000], amplitudes: [5, 1], passband: 0.375 * fs}
inputs: {x: {rate: any, default: tones}}
outputs: {y: recovery, source: source, samples: sampler}
measures: {folded: "amplitude(samples, abs(frequencies[1] - fs * round(frequencies[1] / fs)))"}
blocks:
  first: {type: cosine, frequency: "frequencies[0]", amplitude: "amplitudes[0]", analog: true}
  second: {type: cosine, frequency: "frequencies[1]", amplitude: "amplitudes[1]", analog: true}
  tones: {type: add, in: [first, second]}
  source: {type: analog_input, in: x}
  sampler: {type: sample_hold, in: source}
  lowpass: {type: interpolator, factor: 8, passband: passband, align: true, in: sampler}
  recovery: {type: lagrange, order: 5, in: lowpass}
