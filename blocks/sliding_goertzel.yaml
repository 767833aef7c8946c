description: >-
  The amplitude at one frequency over the last `size` samples, at every sample. It is Goertzel's
  filter in its first-order complex form, and the sample that leaves the window is taken out again.
  The frequency need not be that of a bin.
defaults: {fs: 8000}
params:
  frequency: 1000
  size: 200
  angle: 2 * pi * frequency / fs
checks: {frequency: 0 < frequency < fs / 2, size: size >= 1}
inputs: [x]
outputs: {amplitude: one_sided}
blocks:
  oldest:    {type: delay, length: size, in: x}
  leaving:   {type: gain, value: exp(1j * angle * size), in: oldest}
  sum:       {type: add, in: [x, -leaving, turned]}
  before:    {type: delay, in: sum}
  turned:    {type: gain, value: exp(1j * angle), in: before}
  root:      {type: abs, in: sum}
  one_sided: {type: gain, value: 2 / size, in: root}
