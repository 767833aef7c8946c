description: >-
  A feedback comb, y(n) = x(n) + gain y(n - length).
  Its magnitude swings between 1 / (1 + gain) and 1 / (1 - gain) every fs / length Hz.
params: {gain: 0.5, length: 8}
checks: {length: length >= 1}
inputs: [x]
outputs: {y: sum}
blocks:
  sum:  {type: add, in: [x, back]}
  line: {type: delay, length: length, in: sum}
  back: {type: gain, value: gain, in: line}
