description: >-
  Maps bits to the symbols of square quadrature amplitude modulation (QAM), with a mean power of 1.
  The first half of a symbol's bits gives I and the second Q, each by a Gray code that starts at the
  lowest level.
params:
  bits_per_symbol: 4
  half: bits_per_symbol // 2
  levels: (2 * range(2^half) + 1 - 2^half) / sqrt(2 * (4^half - 1) / 3)
checks: {bits_per_symbol: [2, 4, 6, 8, 10, 12]}
inputs: [x]
outputs: [y]
blocks:
  word: frame(x > 0, size=bits_per_symbol)
  i:    gray_position(word[:half], size=half)
  q:    gray_position(word[half:], size=half)
  y:    complex(levels[i], levels[q])
