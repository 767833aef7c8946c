description: >-
  Adaptive delta demodulator: its step grows while the bits repeat and shrinks when they change.
  The factor is `growth` either way, and the step stays between `step` and `max_step`.
params: {step: 0.005, max_step: 0.5, growth: 1.5}
checks: {step: step > 0, max_step: max_step >= step, growth: growth >= 1}
inputs: [x]
outputs: {y: x_hat}
blocks:
  sign: {type: lookup, table: [-1, 1], in: x}
  last_sign: sign[n-1]
  repeats: sign == last_sign
  factor: {type: lookup, table: [1 / growth, growth], in: repeats}
  grown: factor * last_size
  size: {type: clip, low: step, high: max_step, in: grown}
  last_size: size[n-1]
  level: sign * size
  x_hat: level + prediction
  prediction: x_hat[n-1]
