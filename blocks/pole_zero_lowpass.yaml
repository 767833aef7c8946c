description: >-
  A first-order lowpass with a gain of 1 at DC and a null at fs/2.
  H(z) = (1 - pole) (1 + z^-1) / (2 (1 - pole z^-1)).
params: {pole: 0.9}
inputs: [x]
outputs: {y: sum}
blocks:
  scale: {type: gain, value: (1 - pole) / 2, in: x}
  w:     {type: add, in: [scale, back]}
  w1:    {type: delay, in: w}
  back:  {type: gain, value: pole, in: w1}
  sum:   {type: add, in: [w, w1]}
