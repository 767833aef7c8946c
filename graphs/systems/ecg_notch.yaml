description: >-
  A notch that takes mains hum out of an electrocardiogram (Tan & Jiang, section 6.7.3).
  At 500 Hz, b = [1, -1.4579, 1] and a = [1, -1.3850, 0.9025].
defaults: {fs: 500, duration: 3}
params: {mains: 60, radius: 0.95}
checks: {mains: 0 < mains < fs / 2, radius: 0 <= radius < 1}
inputs:
  x: {default: noisy}
outputs: {y: sum}
show:
  x: {label: ECG with hum, unit: mV, close_up: false}
  y: {label: After the notch, unit: mV, close_up: false}
blocks:
  w:     {type: add, in: [x, back2, back1]}
  w1:    {type: delay, in: w}
  w2:    {type: delay, in: w1}
  back1: {type: gain, value: 2 * radius * cos(2 * pi * mains / fs), in: w1}
  back2: {type: gain, value: -radius ** 2, in: w2}
  tap1:  {type: gain, value: -2 * cos(2 * pi * mains / fs), in: w1}
  sum:   {type: add, in: [w, tap1, w2]}
  cycle: {type: sawtooth, frequency: 1.2, phase: -pi}
  heart:
    type: lookup
    in: cycle
    points: [-0.75, -0.68, -0.62, -0.55, -0.42, -0.38, -0.32, -0.26, -0.21, 0, 0.1, 0.18, 0.3]
    table: [0, 0.12, 0.12, 0, 0, -0.1, 1.2, -0.25, 0, 0.02, 0.25, 0.27, 0]
    interpolation: linear
  hum:   {type: sine, frequency: mains, amplitude: 0.2}
  noisy: {type: add, in: [heart, hum]}
