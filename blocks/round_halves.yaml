description: >-
  Round to a whole number, and send a half away from 0 even if floating point has left it a little
  short, by a part in 10^10.
inputs: [x]
outputs: {y: whole}
blocks:
  nudge: {type: gain, value: 1 + 1e-10, label: "1 + ε", in: x}
  whole: {type: round, in: nudge}
