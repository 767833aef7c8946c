description: Round levels and clip them to 0..255.
inputs: [x]
outputs: {y: limit}
blocks:
  whole: {type: round_halves, in: x}
  limit: {type: clip, low: 0, high: 255, in: whole}
