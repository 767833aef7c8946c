description: >-
  Makes a complex tone from an impulse, with one pole on the unit circle. y(n) = e^(jW) y(n - 1) +
  x(n), so h(n) = cos(W n) + j sin(W n), where W = 2 pi frequency / fs.
defaults: {fs: 8000, samples: 48}
params: {frequency: 440}
inputs:
  x: {default: kick}
outputs: {y: sum}
show:
  x: {label: Input}
  y: {label: "Output: a cosine and a sine"}
  turning: {signal: y, as: constellation, label: The output in the complex plane}
blocks:
  sum:  {type: add, in: [x, turn]}
  y1:   {type: delay, in: sum}
  turn: {type: gain, value: exp(2j * pi * frequency / fs), in: y1}
  kick: {type: impulse}
