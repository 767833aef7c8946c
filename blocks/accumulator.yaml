description: The running sum, y(n) = x(n) + y(n - 1).
params: {initial: 0}
inputs: [x]
outputs: {y: sum}
blocks:
  sum: {type: add, in: [x, y1]}
  y1:  {type: delay, initial: initial, in: sum}
