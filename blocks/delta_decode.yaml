description: "Delta demodulator: a staircase that goes up a step for each 1 and down for each 0."
params: {step: 0.02}
checks: {step: step > 0}
inputs: [x]
outputs: {y: x_hat}
blocks:
  level: {type: lookup, table: step * (2.0 * range(2) - 1), in: x, label: ±step}
  x_hat: {type: add, in: [level, prediction]}
  prediction: {type: delay, in: x_hat}
