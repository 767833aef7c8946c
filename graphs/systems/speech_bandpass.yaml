description: >-
  A fourth-order Butterworth bandpass that keeps 1000 to 1400 Hz of speech, in direct form II
  (Tan & Jiang, section 6.7.2).
fs: 8000
defaults: {duration: 0.25}
inputs:
  x: {default: voice}
outputs: {y: sum}
show:
  x: {label: Input, close_up: only, spectrum: false}
  y: {label: Output, spectrum: false}
  before:
    {signal: x, as: spectrum, label: input, style: stems, range: 60,
     marks: {passband: [1000, 1400]}}
  after: {signal: y, as: spectrum, label: output, style: stems, over: before}
blocks:
  w:     {type: add, in: [x, a4, a3, a2, a1]}
  w1:    {type: delay, in: w}
  w2:    {type: delay, in: w1}
  w3:    {type: delay, in: w2}
  w4:    {type: delay, in: w3}
  a1:    {type: gain, value: 2.1192, in: w1}
  a2:    {type: gain, value: -2.6952, in: w2}
  a3:    {type: gain, value: 1.6924, in: w3}
  a4:    {type: gain, value: -0.6414, in: w4}
  b0:    {type: gain, value: 0.0201, in: w}
  b2:    {type: gain, value: -0.0402, in: w2}
  b4:    {type: gain, value: 0.0201, in: w4}
  sum:   {type: add, in: [b0, b2, b4]}
  voice: {type: sawtooth, frequency: 125, amplitude: 0.5}
