description: The samples from `reach` seconds ahead to `reach` seconds ago, as a frame.
defaults: {fs: 100}
params: {reach: 0.2}
inputs: [x]
outputs: {y: centred}
blocks:
  line:    {type: tapped_delay, taps: 2 * ceil(reach * fs) + 1, in: x}
  centred: {type: advance, length: ceil(reach * fs), in: line}
