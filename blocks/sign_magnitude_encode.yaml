description: >-
  Make a code word of a sign bit and a magnitude. The top bit is 1 where `x` is 0 or more; the
  other bits hold `magnitude`, rounded and saturated.
params: {bits: 8}
checks: {bits: bits == int(bits) and 2 <= bits <= 53}
inputs: [x, magnitude]
outputs: {y: word}
blocks:
  plus: {type: compare, test: ">=", in: x}
  sign_bit: {type: shift_left, by: bits - 1, in: plus}
  low_bits: {type: quantize, format: {bits: bits}, in: magnitude}
  word: {type: add, in: [sign_bit, low_bits]}
