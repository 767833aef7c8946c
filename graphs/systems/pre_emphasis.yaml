description: >-
  Speech pre-emphasis, which lifts the high frequencies. y(n) = x(n) - alpha x(n - 1)
  (Tan & Jiang, section 6.7.1).
defaults: {fs: 8000, duration: 0.25}
params: {alpha: 0.9}
inputs:
  x: {default: voice}
outputs: {y: sum}
show:
  x: {label: Input, close_up: only, spectrum: false}
  y: {label: Pre-emphasized, spectrum: false}
  before: {signal: x, as: spectrum, label: input, style: stems, range: 40}
  after: {signal: y, as: spectrum, label: pre-emphasized, style: stems, over: before}
blocks:
  x1:    {type: delay, in: x}
  tap:   {type: gain, value: -alpha, in: x1}
  sum:   {type: add, in: [x, tap]}
  voice: {type: sawtooth, frequency: 125, amplitude: 0.5}
