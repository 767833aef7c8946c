description: >
  Cleans the noisy signal d with a reference x that hears only the noise; e is the result.
  Give it two recordings as x and d, or a clean one as s, to which it adds x through `path`. By
  default s is speech-like or, if `tone` is above 0 Hz, the ringing of a two-pole oscillator.
defaults: {fs: 8000, duration: 1}
params:
  algorithm: lms
  taps: 21
  mu: 0.01
  forgetting: 0.999
  path: [0, 0, 0, 0, 0, 0.5]
  tone: 0
  amplitude: 1
  seed: 0
inputs:
  x: {default: noise, label: noise reference}
  d: {default: microphone, label: signal and noise}
  s: {default: wanted, label: clean signal}
outputs: {e: canceller.e, w: canceller.w, d: d}
show:
  x: {plot: false}
  s: {plot: false}
  d: {as: waveform, label: "d, the noisy signal", close_up: false}
  e: {as: waveform, label: "e, the cleaned signal", close_up: false}
  w: {as: frames, label: "The weights, which learn the noise's path", unit: Weight, axis: Tap}
measures:
  snr_before_db: snr(s, d)
  snr_after_db: snr(s, e)
blocks:
  vowel: {type: synthetic_vowel}
  speech: {type: gain, value: 0 if tone else amplitude, in: vowel}
  strike: {type: impulse, amplitude: amplitude * sin(2 * pi * tone / fs)}
  oscillator:
    {type: filter, b: [0, 1], a: [1, -2 * cos(2 * pi * tone / fs), 1], structure: direct2, in: strike}
  wanted: {type: add, in: [speech, oscillator]}
  noise: {type: noise, seed: seed}
  path: {type: filter, b: path, in: x}
  microphone: {type: add, in: [s, path]}
  canceller:
    {type: adaptive_filter, algorithm: algorithm, taps: taps, mu: mu, forgetting: forgetting,
     in: {x: x, d: d}}
