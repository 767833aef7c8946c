description: >
  Lifts tones out of noise by predicting d from its past; y holds the tones and e the rest.
  `delay` must be longer than the noise stays correlated. The default input is a unit sine in white
  noise of power 1.
defaults: {fs: 8000, samples: 801}
params: {algorithm: lms, taps: 21, mu: 0.001, forgetting: 0.999, delay: 7, frequency: 500, seed: 0}
checks: {delay: delay >= 1}
inputs:
  d: {default: noisy}
outputs: {y: predictor.y, e: predictor.e, w: predictor.w, d: d}
show:
  d: {as: waveform, label: "d, the noisy signal", close_up: false}
  y: {as: waveform, label: "y, the tones", close_up: false}
  e: hidden
  w: {as: frames, label: The weights, unit: Weight, axis: Tap}
measures:
  snr_before_db: snr(tone, d)
  snr_after_db: snr(tone, y, 0, len(y) // 2)
blocks:
  tone: {type: sine, frequency: frequency}
  noise: {type: noise, seed: seed}
  noisy: {type: add, in: [tone, noise]}
  past: {type: delay, length: delay, in: d}
  predictor:
    {type: adaptive_filter, algorithm: algorithm, taps: taps, mu: mu, forgetting: forgetting,
     in: {x: past, d: d}}
