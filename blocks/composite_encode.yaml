description: Composite colour, s = Y + I cos(2 pi fsc t) + Q sin(2 pi fsc t), at fs = 4 fsc.
inputs: [Y, I, Q]
outputs: {s: sum}
blocks:
  cos: {type: cosine, frequency: fs / 4}
  sin: {type: sine, frequency: fs / 4}
  in_phase: I * cos
  quadrature: Q * sin
  sum: Y + in_phase + quadrature
