description: >-
  Joins the luminance Y and the colours I and Q into a composite television signal. s = Y + I cos(2
  pi fsc t) + Q sin(2 pi fsc t), where the colour subcarrier's frequency fsc is fs / 4.
inputs: [Y, I, Q]
outputs: {s: sum}
blocks:
  cos: {type: cosine, frequency: fs / 4}
  sin: {type: sine, frequency: fs / 4}
  in_phase: I * cos
  quadrature: Q * sin
  sum: Y + in_phase + quadrature
