description: >-
  The smooth mu-law compressor, y = sgn(x) ln(1 + mu |x| / x_max) / ln(1 + mu). It becomes linear
  as mu goes to 0.
params: {mu: 255, x_max: 1}
checks: {x_max: x_max > 0, mu: mu >= 1e-9}
inputs: [x]
outputs: {y: signed}
blocks:
  size: {type: abs, in: x}
  scaled: {type: gain, value: mu / x_max, in: size}
  one: {type: constant, value: 1}
  sum: {type: add, in: [scaled, one]}
  log: {type: log, in: sum}
  unit: {type: gain, value: 1 / ln(1 + mu), in: log}
  sign: {type: sign, in: x}
  signed: {type: multiply, in: [unit, sign]}
