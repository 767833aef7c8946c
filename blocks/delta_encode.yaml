description: "Delta modulator: the bit is 1 where the input is at or above a staircase that follows it."
params: {step: 0.02}
checks: {step: step > 0}
inputs: [x]
outputs: {y: bit}
blocks:
  difference: {type: add, in: [x, -prediction]}
  bit: {type: compare, test: ">=", in: difference}
  level: {type: lookup, table: step * (2.0 * range(2) - 1), in: bit, label: ±step}
  x_hat: {type: add, in: [level, prediction]}
  prediction: {type: delay, in: x_hat}
