description: >
  The DAC of a 16-bit codec, from counts to a signal within -1 to 1.
  Like a cast in C, it cuts toward zero and does not clip: a count that is too large wraps.
inputs: [x]
outputs: {y: word}
blocks:
  counts: {type: quantize, format: {bits: 16, frac: 0, rounding: toward_zero, overflow: wrap}, in: x}
  word:   {type: reinterpret, frac: 15, in: counts}
