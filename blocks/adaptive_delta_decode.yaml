description: >-
  Adaptive delta demodulator: its step grows while the bits repeat and shrinks when they change.
  The factor is `growth` either way, and the step stays between `step` and `max_step`.
params: {step: 0.005, max_step: 0.5, growth: 1.5}
checks: {step: step > 0, max_step: max_step >= step, growth: growth >= 1}
inputs: [x]
outputs: {y: x_hat}
blocks:
  sign: {type: lookup, table: [-1, 1], in: x}
  last_sign: {type: delay, in: sign}
  repeats: {type: compare, test: "==", in: [sign, last_sign]}
  factor: {type: lookup, table: [1 / growth, growth], in: repeats}
  grown: {type: multiply, in: [factor, last_size]}
  size: {type: clip, low: step, high: max_step, in: grown}
  last_size: {type: delay, in: size}
  level: {type: multiply, in: [sign, size]}
  x_hat: {type: add, in: [level, prediction]}
  prediction: {type: delay, in: x_hat}
