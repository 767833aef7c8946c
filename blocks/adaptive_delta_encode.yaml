description: "Adaptive delta modulator: it compares the input with what its own decoder gave last."
params: {step: 0.005, max_step: 0.5, growth: 1.5}
inputs: [x]
outputs: {y: bit}
blocks:
  difference: {type: add, in: [x, -prediction]}
  bit: {type: compare, test: ">=", in: difference}
  x_hat: {type: adaptive_delta_decode, step: step, max_step: max_step, growth: growth, in: bit}
  prediction: {type: delay, in: x_hat}
