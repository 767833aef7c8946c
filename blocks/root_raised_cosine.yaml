description: >-
  An FIR filter of unit energy, two of which in series make a raised cosine. It is `span` symbols
  long, and delays by half of that.
params:
  rolloff: 0.35
  samples_per_symbol: 8
  span: 12
  times: range(span * samples_per_symbol + 1) / samples_per_symbol - span / 2
  # The flat part of the spectrum and its two slopes give a term each, and none divides by 0.
  pulse: >-
    (1 - rolloff) * sinc((1 - rolloff) * times)
    + rolloff * sinc(rolloff * times + 1/4) * cos(pi * (times + 1/4))
    + rolloff * sinc(rolloff * times - 1/4) * cos(pi * (times - 1/4))
  coefficients: pulse / sqrt(sum(pulse^2))
checks:
  rolloff: 0 <= rolloff <= 1
  samples_per_symbol: samples_per_symbol >= 2 and samples_per_symbol == int(samples_per_symbol)
  span: span >= 2 and span % 2 == 0
inputs: [x]
outputs: [y]
blocks:
  y: {type: filter, b: coefficients, in: x}
