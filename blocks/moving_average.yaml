description: >-
  The mean of the last `taps` samples. It has a null at each multiple of fs / taps.
params: {taps: 3}
checks: {taps: taps == int(taps) and taps >= 1}
inputs: [x]
outputs: {y: mean}
blocks:
  mean: {type: filter, b: ones(taps) / taps, in: x}
