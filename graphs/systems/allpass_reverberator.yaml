description: >-
  Adds dense repeats to a sound, and leaves its magnitude spectrum as it was. H(z) = (z^-R - decay)
  / (1 - decay z^-R), where R is `seconds` in samples.
defaults: {fs: 8000, duration: 0.6}
params: {decay: 0.7, seconds: 0.05}
checks: {decay: abs(decay) < 1, seconds: round(seconds * fs) >= 1}
inputs:
  x: {default: pluck}
outputs: {y: sum}
show:
  x: {label: Input, spectrum: true}
  y: {label: "Output: repeats, with the same spectrum", spectrum: true}
blocks:
  w:      {type: add, in: [x, back]}
  line:   {type: delay, length: round(seconds * fs), in: w}
  back:   {type: gain, value: decay, in: line}
  direct: {type: gain, value: -decay, in: w}
  sum:    {type: add, in: [direct, line]}
  pluck:  {type: exponential, amplitude: 0.8, decay: 120, frequency: 440, phase: -pi / 2}
