description: >
  A radix-2 FFT as its flow graph of butterflies, run on frames of a stream.
  Draw it with --expand. The default input is the ramp 1, 2, ..., size.
defaults: {samples: size}
params: {size: 8, decimation: time, inverse: false}
inputs:
  x: {default: ramp}
outputs: {X: fft}
show:
  x: {label: Input}
  X: {as: last, label: Its transform, axis: Bin k, unit: X(k)}
blocks:
  ramp: {type: sequence, values: range(size) + 1, repeat: true}
  collect: {type: frame, size: size, in: x}
  fft: {type: radix2_fft, size: size, decimation: decimation, inverse: inverse, in: collect}
