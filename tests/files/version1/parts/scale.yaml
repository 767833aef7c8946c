params: {factor: 1}
inputs: [x]
outputs: [y]
blocks:
  y: {type: gain, value: factor, in: x}
