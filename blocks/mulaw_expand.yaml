description: The smooth mu-law expander, y = x_max sgn(x) ((1 + mu)^|x| - 1) / mu.
params: {mu: 255, x_max: 1}
checks: {x_max: x_max > 0, mu: mu >= 0}
inputs: [x]
outputs: {y: signed}
blocks:
  size: {type: abs, in: x}
  scaled: {type: gain, value: "ln(1 + max(mu, 1e-8))", in: size}
  exp: {type: exp, in: scaled}
  one: {type: constant, value: 1}
  difference: {type: add, in: [exp, -one]}
  level: {type: gain, value: "x_max / max(mu, 1e-8)", in: difference}
  sign: {type: sign, in: x}
  signed: {type: multiply, in: [level, sign]}
