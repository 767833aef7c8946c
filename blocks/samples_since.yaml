description: >-
  How many samples ago the input was last not 0, the present sample aside. It has no direct path
  from input to output, so it may close a loop.
params: {initial: 0}
inputs: [x]
outputs: {y: count}
blocks:
  one:   {type: constant, value: 1}
  more:  {type: add, in: [count, one]}
  next:  {type: select, in: [x, one, more]}
  count: {type: delay, initial: initial * 1.0, in: next}
