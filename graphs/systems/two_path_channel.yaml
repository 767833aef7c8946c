description: >-
  Models a channel in which a signal arrives twice, `lag` samples apart. The two copies cancel at
  the odd multiples of fs / (2 lag).
defaults: {fs: 8000, duration: 1}
params: {lag: 8}
inputs:
  x: {default: sweep}
outputs: {y: sum}
show:
  x: {label: Input, spectrum: false, close_up: false}
  y: {label: Both paths together, spectrum: false, close_up: false}
  fading: {signal: y, as: spectrum, against: x, label: The gain of the channel, range: 40}
blocks:
  path:  {type: delay, length: lag, in: x}
  sum:   {type: add, in: [x, path]}
  sweep: {type: chirp, end_frequency: fs / 2, duration: 1, amplitude: 0.45}
