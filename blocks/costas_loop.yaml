description: >-
  Removes the carrier's offset from the symbols of `psk_map`. It cannot tell one point from
  another, so the output may be turned by a whole number of points. `bandwidth` is its one-sided
  noise bandwidth in Hz, `frequency` the offset in Hz, and `error` is in radians.
params:
  bits_per_symbol: 2
  phase: pi / 4 if bits_per_symbol == 2 else 0
  bandwidth: fs / 100
  damping: 0.707
  sector: 2 * pi / 2^bits_per_symbol
checks:
  bits_per_symbol: [1, 2, 3, 4, 5, 6]
  bandwidth: 0 < bandwidth <= fs / 4
  damping: damping > 0
inputs: {x: {complex: true}}
outputs: {y: y, frequency: steer.integral, error: error}
blocks:
  y:       x * conjugate(carrier)
  # This is the angle from the nearest point. Silence has none, so the loop holds its frequency.
  error:   (angle(y) + (sector / 2 - phase)) % sector - sector / 2 if y != 0 else 0
  steer:   {type: loop_filter, bandwidth: bandwidth, damping: damping, in: error}
  carrier: {type: nco, in: steer}
