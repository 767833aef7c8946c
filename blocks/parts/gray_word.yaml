description: The word at a position in the Gray code, as a frame of `size` bits, the highest first.
params: {size: 2, weights: "2^range(size)[::-1]"}
inputs: [x]
outputs: [y]
blocks:
  # The bit of weight w first turns on at position w, and then changes every 2 w positions.
  y: (x + weights) % (4 * weights) >= 2 * weights
