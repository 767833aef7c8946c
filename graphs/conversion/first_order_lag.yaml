description: >-
  The equation y' + pole y = x, wired as on an analog computer. A step of 5 gives
  0.5 - 0.5 exp(-10 t).
defaults: {fs: 100, duration: 1}
params: {pole: 10, height: 5}
inputs:
  x: {rate: any, default: step}
outputs: {y: integrator}
show:
  x: {label: The step x}
  y:
    label: The response y
    marks: {"time constant, 1 / pole": 1 / pole if pole else 0}
    guides: {"final value, height / pole": height / pole if pole else 0}
blocks:
  step: {type: step, amplitude: height, analog: true}
  source: {type: analog_input, in: x}
  slope: {type: add, in: [source, back]}
  integrator: {type: integrator, in: slope}
  back: {type: gain, value: -pole, in: integrator}
