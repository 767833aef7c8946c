description: >-
  Generates a tone with a filter whose poles lie on the unit circle, so that one impulse sets it
  ringing for ever. An impulse of height A gives A sin(2 pi frequency n / fs), or the cosine. From
  Tan & Jiang, section 8.11.1.
defaults: {fs: 8000, samples: 80}
params:
  frequency: 1000
  amplitude: 1
  wave: sine
  angle: 2 * pi * frequency / fs
checks: {wave: [sine, cosine], frequency: 0 < frequency < fs / 2}
inputs:
  x: {default: kick}
outputs: {y: resonator}
show:
  x: {label: Input, spectrum: false}
  y: {label: Output, spectrum: false}
blocks:
  resonator:
    type: filter
    in: x
    b: "[0, sin(angle)] if wave == 'sine' else [1, -cos(angle)]"
    a: [1, -2 * cos(angle), 1]
    structure: direct2
  kick: {type: impulse, amplitude: amplitude}
