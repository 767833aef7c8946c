description: >
  An LMS filter in single precision, as a floating-point signal processor runs it.
  y = w . x, e = d - y, and then w += 2 mu e x, from zero weights.
params: {taps: 20, mu: 0.01}
inputs: [x, d]
outputs: {y: estimate, e: error, w: weights}
blocks:
  single:   {type: quantize, format: float32, in: x}
  line:     {type: tapped_delay, taps: taps, in: single}
  estimate: {type: dot, summation: chain, in: [weights, line]}
  error:    {type: add, in: [d, -estimate], format: float32}
  step:     {type: gain, value: 2 * mu, value_format: float32, in: error}
  change:   {type: multiply, in: [step, line]}
  updated:  {type: add, in: [weights, change], format: float32}
  weights:  {type: delay, in: updated}
