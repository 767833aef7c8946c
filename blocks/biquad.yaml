description: >-
  A second-order section in direct form II.
  H(z) = (b0 + b1 z^-1 + b2 z^-2) / (1 + a1 z^-1 + a2 z^-2); by default a Butterworth lowpass at fs/8.
params:
  b0: 0.09763107293781749
  b1: 0.19526214587563498
  b2: 0.09763107293781749
  a1: -0.9428090415820632
  a2: 0.3333333333333333
inputs: [x]
outputs: {y: sum}
blocks:
  w:     {type: add, in: [x, back2, back1]}
  w1:    {type: delay, in: w}
  w2:    {type: delay, in: w1}
  back1: {type: gain, value: -a1, in: w1}
  back2: {type: gain, value: -a2, in: w2}
  tap0:  {type: gain, value: b0, in: w}
  tap1:  {type: gain, value: b1, in: w1}
  tap2:  {type: gain, value: b2, in: w2}
  sum:   {type: add, in: [tap0, tap1, tap2]}
