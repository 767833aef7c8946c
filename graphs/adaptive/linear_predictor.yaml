description: >
  Predicts x, `ahead` samples on, with fixed coefficients a; e is the error of the prediction.
  x_hat(n) = offset - sum a[k] x(n - ahead - k). The default a predicts a sine at `frequency` exactly.
defaults: {fs: 12000, samples: 48}
params:
  frequency: 1000
  a: [-2 * cos(2 * pi * frequency / fs), 1]
  ahead: 1
  offset: 0
checks: {ahead: ahead >= 1}
inputs:
  x: {default: tone}
outputs: {x_hat: x_hat, e: e}
show:
  x: {label: signal, style: line}
  x_hat: {label: prediction, over: x, style: dots}
  e: {label: The error of the prediction}
blocks:
  tone: {type: sine, frequency: frequency}
  past: {type: delay, length: ahead, in: x}
  weights: {type: filter, b: -a, in: past}
  offset: {type: constant, value: offset}
  x_hat: {type: add, in: [weights, offset]}
  e: {type: add, in: [x, -x_hat]}
