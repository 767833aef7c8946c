description: >-
  The Sallen-Key lowpass of unit gain, from its parts in ohms and farads. The input passes r1 and
  r2 to a voltage follower; c1 goes to ground, and c2 back from the output. By default the parts
  give a Butterworth response with this cutoff.
params:
  cutoff: 3400
  c2: 1.0e-8
  c1: c2 / 2
  r1: sqrt(2) / (2 * pi * cutoff * c2)
  r2: r1
defaults: {fs: 8000}
inputs: [x]
outputs: {y: stage}
blocks:
  analog: {type: analog_input, in: x}
  stage: {type: analog_filter, den: [r1 * r2 * c1 * c2, (r1 + r2) * c1, 1], in: analog}
