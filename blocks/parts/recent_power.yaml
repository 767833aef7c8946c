description: The mean square of the last `size` samples.
params: {size: 144}
inputs: [x]
outputs: {y: mean}
blocks:
  square: {type: power, in: x}
  change: {type: difference, length: size, in: square}
  sum:    {type: accumulator, in: change}
  mean:   {type: gain, value: 1 / size, in: sum}
