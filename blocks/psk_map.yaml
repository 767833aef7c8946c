description: >-
  Maps bits to the symbols of phase-shift keying (PSK), with a Gray code. The points lie on the unit
  circle, the first at `phase` radians.
params:
  bits_per_symbol: 2
  phase: pi / 4 if bits_per_symbol == 2 else 0
  points: exp(1j * (phase + 2 * pi * range(2^bits_per_symbol) / 2^bits_per_symbol))
checks: {bits_per_symbol: [1, 2, 3, 4, 5, 6]}
inputs: [x]
outputs: [y]
blocks:
  word:     frame(x > 0, size=bits_per_symbol)
  position: gray_position(word, size=bits_per_symbol)
  y:        points[position]
