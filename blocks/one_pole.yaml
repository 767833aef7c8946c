description: >-
  A one-pole lowpass with a gain of 1 at DC, y(n) = (1 - pole) x(n) + pole y(n - 1).
params: {pole: 0.9}
inputs: [x]
outputs: {y: sum}
blocks:
  scale: {type: gain, value: 1 - pole, in: x}
  sum:   {type: add, in: [scale, back]}
  y1:    {type: delay, in: sum}
  back:  {type: gain, value: pole, in: y1}
