description: >-
  ITU-T G.711 encoder: 16-bit integers to bytes as they are sent. `law` is mu or a. The magnitude
  of a negative sample is its one's complement, as in the ITU's test vectors.
defaults: {fs: 8000}
params: {law: mu}
checks: {law: [mu, a]}
inputs: [x]
outputs: {y: byte}
blocks:
  linear: {type: quantize, format: int16, in: x}
  plus: {type: compare, test: ">=", in: linear}
  complement: {type: not, in: linear}
  magnitude: {type: max, in: [linear, complement]}
  bias: {type: constant, value: "132 if law == 'mu' else 0", exact: true}
  biased: {type: add, in: [magnitude, bias]}
  limited: {type: clip, low: 0, high: 32767, in: biased}
  top_bits: {type: shift_right, by: 8, in: limited}
  segment: {type: bit_length, in: top_bits}
  dropped: {type: lookup, table: ["3 if law == 'mu' else 4", 4, 5, 6, 7, 8, 9, 10], in: segment}
  kept: {type: shift_right, in: [limited, dropped]}
  interval: {type: bit_field, width: 4, in: kept}
  sign_field: {type: shift_left, by: 7, in: plus}
  segment_field: {type: shift_left, by: 4, in: segment}
  code: {type: or, in: [sign_field, segment_field, interval]}
  byte: {type: xor, value: "0x7F if law == 'mu' else 0x55", in: code}
