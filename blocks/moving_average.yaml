description: >-
  The mean of the last `taps` samples. It has a null at each multiple of fs / taps. Above 1024
  taps it is wired from partial sums, so that a window of seconds runs fast.
params: {taps: 3}
checks: {taps: taps == int(taps) and taps >= 1}
inputs: [x]
outputs: {y: mean}
blocks:
  mean: filter(x, b=ones(taps) / taps) if taps <= 1024 else window_sum(x, taps=taps) * (1 / taps)
graphs:
  window_sum:
    description: >-
      The sum of the last `taps` samples. Each stage doubles the window, and adds one more sample
      for an odd length. Nothing is subtracted or fed back, so rounding errors do not build up.
    params: {taps: 2048, stages: floor(log2(taps))}
    inputs: [x]
    outputs: {y: doubled}
    blocks:
      window: {type: gain, value: 1, in: x}
      doubled:
        formula: >-
          window + window[n - length // 2] + x[n - (length - 1)] if length % 2
          else window + window[n - length // 2]
        for: {length: "taps // 2^(stages - 1 - range(stages))"}
        chain: window
