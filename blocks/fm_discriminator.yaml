description: >-
  The frequency of a complex signal, from the angle between each sample and the one before.
  `deviation` Hz gives 1. It undoes `nco(deviation * x)`, one sample late.
params: {deviation: 1}
checks: {deviation: deviation > 0}
inputs: {x: {complex: true}}
outputs: [y]
blocks:
  turn: x * conjugate(x[n-1])
  # Silence has no angle. Adding 0 turns its -0 into 0, whose angle is 0 and not pi.
  y:    fs / (2 * pi * deviation) * angle(turn + 0)
