description: >-
  A null at one frequency, in Hz. The zeros lie on the unit circle and the poles behind them at
  `radius`; the notch is about (1 - radius) fs / pi wide, and its gain is not normalized.
defaults: {fs: 8000}
params: {frequency: fs / 8, radius: 0.95}
checks: {frequency: 0 <= frequency <= fs / 2, radius: 0 <= radius < 1}
inputs: [x]
outputs: {y: sum}
blocks:
  w:     {type: add, in: [x, back2, back1]}
  w1:    {type: delay, in: w}
  w2:    {type: delay, in: w1}
  back1: {type: gain, value: 2 * radius * cos(2 * pi * frequency / fs), in: w1}
  back2: {type: gain, value: -radius ** 2, in: w2}
  tap1:  {type: gain, value: -2 * cos(2 * pi * frequency / fs), in: w1}
  sum:   {type: add, in: [w, tap1, w2]}
