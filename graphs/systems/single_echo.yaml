description: One repeat of the input, `seconds` later and scaled by `decay`.
defaults: {fs: 8000, duration: 0.5}
params: {decay: 0.5, seconds: 0.25}
inputs:
  x: {default: pluck}
outputs: {y: sum}
show:
  x: {label: Input, spectrum: false, close_up: false}
  y: {label: Output, spectrum: false, close_up: false, marks: {the delay: seconds}}
blocks:
  line:  {type: delay, length: round(seconds * fs), in: x}
  late:  {type: gain, value: decay, in: line}
  sum:   {type: add, in: [x, late]}
  pluck: {type: exponential, amplitude: 0.8, decay: 50, frequency: 440, phase: -pi / 2}
