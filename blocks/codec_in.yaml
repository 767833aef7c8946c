description: The ADC of a 16-bit codec, from a signal within -1 to 1 to counts from -32768 to 32767.
inputs: [x]
outputs: {y: counts}
blocks:
  word:   {type: quantize, format: Q15, in: x}
  counts: {type: reinterpret, frac: 0, in: word}
