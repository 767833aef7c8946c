description: The quantized difference of floating-point ADPCM, from a code and the log scale y.
inputs: [code, y]
outputs: {dq: dq}
blocks:
  magnitude: {type: abs, in: code}
  level:
    type: lookup
    table: "concat(0, 2^[0.031, 1.05, 1.66, 2.13, 2.52, 2.91, 3.32])"
    in: magnitude
  sign: {type: sign, in: code}
  natural: {type: gain, value: ln(2), in: y}
  scale: {type: exp, in: natural}
  dq: {type: multiply, in: [sign, level, scale]}
