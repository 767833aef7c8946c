description: >-
  One smooth hump for each QRS complex of either sign: the rms slope over about its width (Pan and
  Tompkins, 1985). It looks ahead, so that the hump is centred on the complex. Where
  `ended` is 1 the slope does not count.
defaults: {fs: 360}
params:
  lag: 0              # how late the input is, in seconds
  half: ceil(0.075 * fs)
  hann: sin(pi * range(2 * half + 1) / (2 * half)) ^ 2 / half
inputs: [x, ended]
outputs: {y: centred}
blocks:
  slope:    0 if ended else (x - x[n - 1]) * fs
  squares:  tapped_delay(slope ^ 2, taps=2 * half + 1)
  rms:      sqrt(dot(squares, hann))
  centred:  {type: advance, length: half + round(lag * fs), in: rms}
