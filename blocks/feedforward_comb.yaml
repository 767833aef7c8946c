description: A comb without feedback, y(n) = x(n) + gain x(n - length).
params: {gain: 0.5, length: 8}
inputs: [x]
outputs: {y: sum}
blocks:
  line: {type: delay, length: length, in: x}
  late: {type: gain, value: gain, in: line}
  sum:  {type: add, in: [x, late]}
