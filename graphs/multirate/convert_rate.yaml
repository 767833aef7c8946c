description: >-
  A recording at another rate, by default from 44.1 to 48 kHz. It keeps 90 % of the band at unit
  gain, with all else 100 dB down. For three stages set stages to [[4, 3], [8, 7], [5, 7]].
  For data with an offset, set edges to hold.
defaults: {fs: 44100, duration: 0.25}
params: {to: 48000, atten: 100, passband: null, stages: null, method: kaiser, align: false, edges: zeros, frequency: 19000}
inputs:
  x: {default: tone}
outputs: {y: converter}
show:
  x: {plot: false}
  before: {signal: x, as: spectrum, label: The input, peaks: 1, range: atten + 40,
           marks: {half its rate: fs / 2}}
  y: {as: spectrum, label: "The output: the same tone, and little else", peaks: 1, range: atten + 40,
      start: 0.02, same_scale: before, marks: {half its rate: to / 2}}
measures:
  level_db: db(rms(y[len(y) // 10:]) / rms(x[len(x) // 10:]))
blocks:
  tone: {type: sine, frequency: frequency, amplitude: 0.5}
  converter:
    type: resample
    to: to
    atten: atten
    passband: passband
    stages: stages
    method: method
    align: align
    edges: edges
    in: x
