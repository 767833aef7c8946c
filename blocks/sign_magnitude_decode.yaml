description: Take a code word apart into its sign, 1 or -1, and its magnitude. A top bit of 1 is plus.
params: {bits: 8}
checks: {bits: bits == int(bits) and 2 <= bits <= 53}
inputs: [x]
outputs: {sign: sign, magnitude: magnitude}
blocks:
  sign_bit: {type: bit_field, low: bits - 1, in: x}
  sign: {type: lookup, table: [-1, 1], in: sign_bit}
  magnitude: {type: bit_field, width: bits - 1, in: x}
