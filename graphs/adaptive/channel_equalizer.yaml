description: >
  Learns to undo a channel from `train` known symbols, and then decides new ones with frozen weights.
  s holds the symbols, 1 or -1, and x what the channel b, a makes of them. The decisions lag s by
  `delay` samples. `wrong` is 1 where a decision is wrong.
defaults: {samples: 2 * train}
params:
  algorithm: lms
  taps: 32
  mu: 0.002
  forgetting: 0.96
  delay: taps // 2
  train: 1000
  b: [0, 1]
  a: [1, -0.8]
  noise: 0
  seed: 0
inputs:
  s: {default: symbols, label: symbols}
  x: {default: received}
outputs: {decision: decision, wrong: wrong, e: equalizer.e, w: equalizer.w}
show:
  s: {plot: false}
  x: {label: Received symbols, style: dots, spectrum: false, close_up: false}
  equalizer.y:
    {label: Equalized symbols, style: dots, spectrum: false, close_up: false,
     marks: {training ends: train / fs}}
  decision: hidden
  wrong: hidden
  e: {as: learning_curve, label: The error, marks: {training ends: train / fs}}
  w: {as: frames, label: The weights, unit: Weight, axis: Tap}
measures:
  error_rate: mean(wrong, min(train, len(wrong) - 1))
blocks:
  coin: {type: uniform_noise, seed: seed}
  symbols: {type: sign, zero: 1, in: coin}
  channel: {type: filter, b: b, a: a, in: s}
  noise: {type: noise, std: noise, seed: seed + 1}
  received: {type: add, in: [channel, noise]}
  sent: {type: delay, length: delay, in: s}
  equalizer:
    {type: adaptive_filter, algorithm: algorithm, taps: taps, mu: mu, forgetting: forgetting,
     train: train, in: {x: x, d: sent}}
  decision: {type: sign, zero: 1, in: equalizer.y}
  agreement: {type: multiply, in: [decision, sent]}
  wrong: {type: compare, test: "<", in: agreement}
