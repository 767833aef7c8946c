description: The backward difference, y(n) = x(n) - x(n - length).
params: {length: 1}
inputs: [x]
outputs: {y: sum}
blocks:
  line: {type: delay, length: length, in: x}
  sum:  {type: add, in: [x, -line]}
