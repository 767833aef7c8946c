description: >-
  Gives each grey level v a colour. R, G and B run from 0 to 1, each from a table of |sin(2 pi (v -
  phase) / period)|.
params: {period: [304, 804, 304], phase: [0, 60, 60]}
checks: {period: len(period) == 3 and min(period) > 0, phase: len(phase) == 3}
inputs: [x]
outputs: {y: picture}
blocks:
  R: {type: lookup, interpolation: nearest, table: "abs(sin(2 * pi * (range(256) - phase[0]) / period[0]))", in: x}
  G: {type: lookup, interpolation: nearest, table: "abs(sin(2 * pi * (range(256) - phase[1]) / period[1]))", in: x}
  B: {type: lookup, interpolation: nearest, table: "abs(sin(2 * pi * (range(256) - phase[2]) / period[2]))", in: x}
  picture: {type: stack, axis: -1, in: [R, G, B]}
