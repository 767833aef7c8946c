description: "ITU-T G.711 decoder: bytes as they are sent to 16-bit integers. `law` is mu or a."
defaults: {fs: 8000}
params: {law: mu}
checks: {law: [mu, a]}
inputs: [x]
outputs: {y: linear}
blocks:
  byte: {type: quantize, format: int16, in: x}
  code: {type: xor, value: "0x7F if law == 'mu' else 0x55", in: byte}
  word: {type: sign_magnitude_decode, bits: 8, in: code}
  segment: {type: shift_right, by: 4, in: word.magnitude}
  interval: {type: bit_field, width: 4, in: word.magnitude}
  first:
    type: lookup
    table: "132 * (2^range(8) - 1) if law == 'mu' else concat(8, 264 * 2^range(7))"
    in: segment
  step:
    type: lookup
    table: ["8 if law == 'mu' else 16", 16, 32, 64, 128, 256, 512, 1024]
    in: segment
  offset: {type: multiply, in: [step, interval]}
  magnitude: {type: add, in: [first, offset]}
  linear: {type: multiply, format: int16, in: [word.sign, magnitude]}
