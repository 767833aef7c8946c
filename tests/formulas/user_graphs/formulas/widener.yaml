params: {width: 1.5}
inputs: {x: {shape: [2]}}
outputs: {y: "[mid + side, mid - side]"}
blocks:
  mid:  (x[0] + x[1]) / 2
  side: width * (x[0] - x[1]) / 2
