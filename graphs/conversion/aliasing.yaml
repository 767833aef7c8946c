description: >-
  Two tones sampled with no filter, and recovered by an almost ideal lowpass. A tone above fs/2
  comes back folded: at 8 kHz, 5 kHz returns as 3 kHz. The passband widens to keep both tones,
  unless one lands within 0.2 % of fs from fs/2.
# A sharper lowpass takes longer to settle, so the run grows with it.
defaults: {fs: 8000, samples: "max(96, round(12 * fs / (fs / 2 - kept)))"}
params:
  frequencies: [2000, 5000]
  amplitudes: [5, 1]
  passband: 0.375 * fs
  kept: >-
    max(passband, min(0.498 * fs, max(
    abs(frequencies[0] - fs * round(frequencies[0] / fs)),
    abs(frequencies[1] - fs * round(frequencies[1] / fs)))))
checks:
  frequencies: {if: len(frequencies) > 2, warn: only the first two are used}
  amplitudes: {if: len(amplitudes) > 2, warn: only the first two are used}
inputs:
  x: {rate: any, default: tones}
outputs: {y: recovery, source: source, samples: sampler}
show:
  x: {plot: false}
  source: {label: input, start: 40 / fs, stop: 56 / fs, spectrum: false}
  y: {label: recovered, over: source}
  samples: {over: source, style: dots}
  before: {signal: source, as: spectrum, style: stems, scale: linear, upto: 2 * fs, peaks: 2,
           marks: {fs/2: fs / 2}, label: The input}
  sampled: {signal: samples, as: spectrum, style: stems, scale: linear, upto: 2 * fs, peaks: 8,
            copies: true, marks: {fs/2: fs / 2, fs: fs},
            label: "The samples: a copy of each tone on both sides of every multiple of fs"}
  after: {signal: y, as: spectrum, style: stems, scale: linear, upto: 2 * fs, peaks: 2,
          marks: {fs/2: fs / 2}, label: "Recovered: whatever lies below fs/2"}
measures:
  folded: amplitude(samples, abs(frequencies[1] - fs * round(frequencies[1] / fs)))
blocks:
  first: {type: cosine, frequency: "frequencies[0]", amplitude: "amplitudes[0]", analog: true}
  second: {type: cosine, frequency: "frequencies[1]", amplitude: "amplitudes[1]", analog: true}
  tones: {type: add, in: [first, second]}
  source: {type: analog_input, in: x}
  sampler: {type: sample_hold, in: source}
  lowpass: {type: interpolator, factor: 8, passband: kept, align: true, in: sampler}
  recovery: {type: lagrange, order: 5, in: lowpass}
