description: >-
  One bin of the DFT of each frame of `size` real samples, by Goertzel's recursion. The outputs come
  once a frame: X, |X|^2 by real arithmetic alone, |X| / size, and the one-sided amplitude.
params:
  bin: 1
  size: 8
  angle: 2 * pi * bin / size
checks: {size: size >= 1 and size == int(size), bin: bin == int(bin)}
inputs: [x]
outputs: {amplitude: one_sided, X: value, power: power, magnitude: two_sided}
blocks:
  # v(n) = x(n) + 2 cos(angle) v(n-1) - v(n-2). `keep` is 0 as a frame starts, and clears the state.
  keep:      {type: sequence, values: "concat(0, ones(size - 1))", repeat: true}
  v:         {type: add, in: [x, kept_back]}
  v1:        {type: delay, in: v}
  kept_v1:   {type: multiply, in: [v1, keep]}
  v2:        {type: delay, in: kept_v1}
  c:         {type: gain, value: 2 * cos(angle), in: v1}
  back:      {type: add, in: [c, -v2]}
  kept_back: {type: multiply, in: [back, keep]}
  # The last two values of a frame give X without the extra step with no input.
  last:      {type: downsample, factor: size, phase: size - 1, in: v}
  previous:  {type: downsample, factor: size, phase: size - 1, in: kept_v1}
  turned:    {type: gain, value: exp(1j * angle), in: last}
  value:     {type: add, in: [turned, -previous]}
  last2:     {type: power, in: last}
  previous2: {type: power, in: previous}
  product:   {type: multiply, in: [last, previous]}
  cross:     {type: gain, value: 2 * cos(angle), in: product}
  squares:   {type: add, in: [last2, previous2, -cross]}
  power:     {type: clip, low: 0, high: inf, in: squares}
  root:      {type: sqrt, in: power}
  two_sided: {type: gain, value: 1 / size, in: root}
  one_sided: {type: gain, value: 2 if 2 * bin % size else 1, in: two_sided}
