description: >-
  An allpass section, whose magnitude is 1 at every frequency.
  H(z) = (z^-length - gain) / (1 - gain z^-length).
params: {gain: 0.5, length: 1}
checks: {length: length >= 1}
inputs: [x]
outputs: {y: sum}
blocks:
  w:      {type: add, in: [x, back]}
  line:   {type: delay, length: length, in: w}
  back:   {type: gain, value: gain, in: line}
  direct: {type: gain, value: -gain, in: w}
  sum:    {type: add, in: [direct, line]}
