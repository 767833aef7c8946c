description: >-
  A highpass that removes a constant offset. H(z) = (1 - z^-1) / (1 - pole z^-1).
params: {pole: 0.995}
inputs: [x]
outputs: {y: sum}
blocks:
  x1:   {type: delay, in: x}
  sum:  {type: add, in: [x, -x1, back]}
  y1:   {type: delay, in: sum}
  back: {type: gain, value: pole, in: y1}
