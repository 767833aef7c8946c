description: >-
  The proportional and integral paths of a second-order phase-locked loop, from a phase error in
  radians to Hz. `bandwidth` is the loop's one-sided noise bandwidth, in Hz.
params:
  bandwidth: fs / 100
  damping: 0.707
  natural: 2 * bandwidth / (damping + 1 / (4 * damping))  # in radians a second
inputs: [x]
outputs: [y, integral]
blocks:
  integral: natural^2 / (2 * pi * fs) * x + integral[n-1]
  y:        damping * natural / pi * x + integral
