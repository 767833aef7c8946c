description: >-
  A null at +frequency alone, with a complex output.
  H(z) = (1 - zero e^(jW) z^-1) / (1 - radius e^(jW) z^-1), where W = 2 pi frequency / fs.
  With radius 0 it is one complex zero, and with zero 0 one complex pole.
defaults: {fs: 8000}
params: {frequency: fs / 8, radius: 0.95, zero: 1}
inputs: [x]
outputs: {y: sum}
blocks:
  w:    {type: add, in: [x, back]}
  w1:   {type: delay, in: w}
  back: {type: gain, value: radius * exp(2j * pi * frequency / fs), in: w1}
  tap:  {type: gain, value: -zero * exp(2j * pi * frequency / fs), in: w1}
  sum:  {type: add, in: [w, tap]}
