description: >-
  Digital mu-255 expander: 8-bit codes to 12-bit words in sign and magnitude. It gives the middle
  of each interval.
inputs: [x]
outputs: {y: word}
blocks:
  sign: {type: bit_field, low: 7, in: x}
  segment: {type: bit_field, low: 4, width: 3, in: x}
  interval: {type: bit_field, width: 4, in: x}
  first: {type: lookup, table: [0, 16, 33, 66, 132, 264, 528, 1056], in: segment}
  step: {type: lookup, table: [1, 1, 2, 4, 8, 16, 32, 64], in: segment}
  offset: {type: multiply, in: [step, interval]}
  sign_field: {type: shift_left, by: 11, in: sign}
  word: {type: add, in: [sign_field, first, offset]}
