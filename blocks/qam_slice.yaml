description: >-
  Decides which point of `qam_map` is nearest to each noisy symbol, and gives its bits. `symbol` is
  that point.
params:
  bits_per_symbol: 4
  half: bits_per_symbol // 2
  levels: (2 * range(2^half) + 1 - 2^half) / sqrt(2 * (4^half - 1) / 3)
checks: {bits_per_symbol: [2, 4, 6, 8, 10, 12]}
inputs: {x: {complex: true}}
outputs: [y, symbol]
blocks:
  i:      lookup(x.real, points=levels, table=range(2^half), interpolation='nearest')
  q:      lookup(x.imag, points=levels, table=range(2^half), interpolation='nearest')
  y:      unframe(join(gray_word(i, size=half), gray_word(q, size=half)))
  symbol: complex(levels[i], levels[q])
