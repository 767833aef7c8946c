description: >
  The smallest noise canceller, an LMS filter of one weight, which learns the noise's gain of 0.5.
  d is a sine at fs/8 plus half the noise x, and e is the cleaned sine.
defaults: {fs: 8000, samples: 200}
params: {mu: 0.005, initial: 0.3}
inputs:
  x: {default: noise}
  d: {default: noisy}
outputs: {e: canceller.e, w: canceller.w, d: d}
show:
  x: {label: "x, the noise", spectrum: false}
  d: {as: waveform, label: "d, the noisy signal", spectrum: false}
  e: {as: waveform, label: "e, the cleaned signal", spectrum: false}
  w: {as: frames, label: The weight, unit: Weight, guides: {the noise's gain: 0.5}}
blocks:
  signal: {type: sine, frequency: fs / 8}
  noise: {type: noise, std: 2.5}
  path: {type: gain, value: 0.5, in: x}
  noisy: {type: add, in: [signal, path]}
  canceller: {type: lms, taps: 1, mu: mu, initial: initial, form: taps, in: {x: x, d: d}}
