params: {h: [1]}
inputs: [x]
outputs:
  y: filter(x, b=h)
