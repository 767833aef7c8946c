description: >-
  A stereo widener, which multiplies the difference between left and right by `width`. A width of 0
  gives mono, and 1 changes nothing. The sum of the two sides stays as it is.
defaults: {fs: 48000, duration: 0.02}
params: {width: 2}
checks: {width: width >= 0}
controls: {width: [0, 3]}
inputs: {x: {shape: [2], default: duet}}
outputs: [y]
show:
  x: {label: "Input, left and right", spectrum: false}
  y: {label: "Output, with their difference scaled", spectrum: false}
blocks:
  duet:  sine(frequency=200, amplitude=[0.4, 0.4]) + sine(frequency=900, amplitude=[0.1, -0.1])
  left:  x[0]
  right: x[1]
  mid:   (left + right) / 2
  side:  width / 2 * (left - right)
  y:     "[mid + side, mid - side]"
