description: >
  Tracks the frequency f of one tone with a notch filter that moves to where its output y is least.
  The notch is at the angle theta and about 2 (1 - r) radians wide; beta is the slope of y against
  theta. It starts at `start` Hz. `mu` suits a tone of amplitude 1.
defaults: {fs: 8000, duration: 1.5}
params: {r: 0.95, mu: 0.005, start: fs / 4, frequency: 1000}
checks: {r: 0 < r < 1, mu: mu >= 0, start: 0 < start < fs / 2}
inputs:
  x: {default: tone}
outputs: {f: hertz, y: y}
show:
  x: {plot: false}
  f: {as: waveform, label: The frequency of the notch, unit: Hz, spectrum: false, close_up: false}
  y:
    {label: "The notch's output, which dies when the tone is found", spectrum: false,
     close_up: false}
measures:
  final_hz: last(f)
blocks:
  tone: {type: cosine, frequency: frequency}
  theta: {type: delay, initial: 2 * pi * start / fs, in: next_theta}
  cos: cos(theta)
  sin: sin(theta)
  x1: x[n-1]
  x2: x1[n-1]
  y1: y[n-1]
  y2: y1[n-1]
  r_y1: {type: gain, value: r, in: y1}
  middle: x1 - r_y1
  twice: {type: gain, value: 2, in: middle}
  cos_term: cos * twice
  r2_y2: {type: gain, value: r^2, in: y2}
  y: x + x2 - r2_y2 - cos_term
  sin_term: sin * twice
  beta1: beta[n-1]
  beta2: beta1[n-1]
  r_beta1: {type: gain, value: 2 * r, in: beta1}
  cos_beta1: cos * r_beta1
  r2_beta2: {type: gain, value: r^2, in: beta2}
  beta: sin_term - r2_beta2 + cos_beta1
  slope: y * beta
  step: {type: gain, value: -2 * mu, in: slope}
  next_theta: theta + step
  hertz: {type: gain, value: fs / (2 * pi), in: theta}
