description: >-
  A test signal for speech coders: tones of 310, 730 and 1270 Hz. Their amplitudes are 0.5, 0.3
  and 0.2 of `level`.
defaults: {fs: 8000, duration: 1}
params: {level: 1}
outputs: {y: sum}
blocks:
  low: {type: sine, frequency: 310, amplitude: 0.5 * level}
  middle: {type: sine, frequency: 730, amplitude: 0.3 * level, phase: radians(40)}
  high: {type: sine, frequency: 1270, amplitude: 0.2 * level, phase: radians(100)}
  sum: {type: add, in: [low, middle, high]}
