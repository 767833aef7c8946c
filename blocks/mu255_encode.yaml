description: >-
  Digital mu-255 compressor: 12-bit words in sign and magnitude to 8-bit codes. A code is the sign,
  a 3-bit segment and a 4-bit interval. The curve is that of G.711's A-law, not of its mu-law.
inputs: [x]
outputs: {y: code}
blocks:
  sign: {type: bit_field, low: 11, in: x}
  magnitude: {type: bit_field, width: 11, in: x}
  top_bits: {type: shift_right, by: 4, in: magnitude}
  segment: {type: bit_length, in: top_bits}
  dropped: {type: lookup, table: [0, 0, 1, 2, 3, 4, 5, 6], in: segment}
  kept: {type: shift_right, in: [magnitude, dropped]}
  interval: {type: bit_field, width: 4, in: kept}
  sign_field: {type: shift_left, by: 7, in: sign}
  segment_field: {type: shift_left, by: 4, in: segment}
  code: {type: or, in: [sign_field, segment_field, interval]}
