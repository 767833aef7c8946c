description: >-
  A share of the input's recent peak, and never less than `floor`. The peak fades with a time
  constant of `time` seconds.
defaults: {fs: 8000}
params: {share: 0.5, time: 1, floor: 0, initial: 0}
checks: {time: time > 0}
inputs: [x]
outputs: {y: level}
blocks:
  peak:   {type: max, in: [x, faded]}
  before: {type: delay, initial: initial * 1.0, in: peak}
  faded:  {type: gain, value: exp(-1 / (time * fs)), in: before}
  part:   {type: gain, value: share, in: peak}
  level:  {type: clip, low: floor, high: inf, in: part}
