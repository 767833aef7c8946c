description: >-
  Decides which point of `psk_map` is nearest to each noisy symbol, and gives its bits. `symbol` is
  that point.
params:
  bits_per_symbol: 2
  phase: pi / 4 if bits_per_symbol == 2 else 0
  count: 2^bits_per_symbol
  points: exp(1j * (phase + 2 * pi * range(count) / count))
checks: {bits_per_symbol: [1, 2, 3, 4, 5, 6]}
inputs: {x: {complex: true}}
outputs: [y, symbol]
blocks:
  position: round((angle(x) - phase) * (count / (2 * pi))) % count
  y:        unframe(gray_word(position, size=bits_per_symbol))
  symbol:   points[position]
