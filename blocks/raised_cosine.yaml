description: >-
  An FIR filter whose pulse is 1 at its middle, and 0 at every other symbol. It is `span` symbols
  long, and delays by half of that.
params:
  rolloff: 0.35
  samples_per_symbol: 8
  span: 12
  times: range(span * samples_per_symbol + 1) / samples_per_symbol - span / 2
  # This is sinc(t) cos(pi r t) / (1 - (2 r t)^2), in a form that never divides by 0.
  coefficients: sinc(times) * pi / 4 * (sinc(rolloff * times + 1/2) + sinc(rolloff * times - 1/2))
checks:
  rolloff: 0 <= rolloff <= 1
  samples_per_symbol: samples_per_symbol >= 1 and samples_per_symbol == int(samples_per_symbol)
  span: span >= 2 and span % 2 == 0
inputs: [x]
outputs: [y]
blocks:
  y: {type: filter, b: coefficients, in: x}
