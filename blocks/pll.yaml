description: >-
  A second-order phase-locked loop, whose output is a complex tone of amplitude 1 in phase with the
  input. It starts at `center` Hz, and `bandwidth` is its one-sided noise bandwidth in Hz.
  `frequency` is in Hz and `error` in radians. The input's level does not matter.
params: {center: 0, bandwidth: fs / 100, damping: 0.707}
checks: {bandwidth: 0 < bandwidth <= fs / 4, damping: damping > 0}
inputs: {x: {complex: true}}
outputs: {y: carrier, frequency: frequency, error: error}
blocks:
  mixed:     x * conjugate(carrier)
  # Silence has no angle, so the loop holds its frequency through a gap.
  error:     angle(mixed) if mixed != 0 else 0
  steer:     {type: loop_filter, bandwidth: bandwidth, damping: damping, in: error}
  carrier:   {type: nco, center: center, in: steer}
  frequency: steer.integral + center
