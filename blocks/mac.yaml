description: >
  A multiply-accumulate unit with two operand registers and an accumulator.
  Where `clear` is not 0, the sum starts again with that sample's product. The output `y` is the
  accumulator shortened to a word by dropping its low bits.
params: {bits: 16, accumulator_bits: 32, overflow: wrap}
inputs: {a: {}, b: {}, clear: {default: zero}}
outputs: {y: result, accumulator: sum}
blocks:
  a_register: {type: quantize, format: {bits: bits, frac: bits - 1}, in: a}
  b_register: {type: quantize, format: {bits: bits, frac: bits - 1}, in: b}
  product:    {type: multiply, in: [a_register, b_register]}
  zero:       {type: constant, value: 0, exact: true}
  before:     {type: delay, in: sum}
  kept:       {type: select, in: {condition: clear, a: zero, b: before}}
  sum:
    type: add
    in: [kept, product]
    format: {bits: accumulator_bits, frac: 2 * bits - 2, overflow: overflow}
  result:
    type: quantize
    in: sum
    format: {bits: bits, frac: bits - 1, rounding: floor, overflow: overflow}
