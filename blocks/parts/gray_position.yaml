description: >-
  From a frame of `size` bits, the highest first, to the position of that word in the Gray code.
params: {size: 2, weights: "2^range(size)[::-1]"}
inputs: {x: {shape: [size]}}
outputs: [y]
blocks:
  # Each binary digit of the position is the parity of the bits up to it.
  digits: {formula: "sum(x[:k + 1]) % 2", for: {k: range(size)}}
  y:      sum(digits * weights)
