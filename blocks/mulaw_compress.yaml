description: >-
  The smooth mu-law compressor, y = sgn(x) ln(1 + mu |x| / x_max) / ln(1 + mu). A mu of 0 makes
  it linear.
params: {mu: 255, x_max: 1}
checks: {x_max: x_max > 0, mu: mu >= 0}
inputs: [x]
outputs: {y: signed}
blocks:
  size: {type: abs, in: x}
  scaled: {type: gain, value: "max(mu, 1e-8) / x_max", in: size}
  one: {type: constant, value: 1}
  sum: {type: add, in: [scaled, one]}
  log: {type: log, in: sum}
  unit: {type: gain, value: "1 / ln(1 + max(mu, 1e-8))", in: log}
  sign: {type: sign, in: x}
  signed: {type: multiply, in: [unit, sign]}
