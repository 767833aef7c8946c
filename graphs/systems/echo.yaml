description: A repeating echo.
defaults: {fs: 8000, duration: 1}
params: {decay: 0.5, seconds: 0.125}
checks: {seconds: round(seconds * fs) >= 1}
inputs:
  x: {default: pluck}
outputs: {y: sum}
show:
  x: {label: Input, spectrum: false, close_up: false}
  y:
    label: Output
    spectrum: false
    close_up: false
    marks: {one delay: seconds}
blocks:
  sum:   {type: add, in: [x, back]}
  line:  {type: delay, length: round(seconds * fs), in: sum}
  back:  {type: gain, value: decay, in: line}
  pluck: {type: exponential, amplitude: 0.8, decay: 50, frequency: 440, phase: -pi / 2}
