description: >-
  Splits a composite television signal into its luminance Y and its colours I and Q. The sample rate
  is 4 times the colour subcarrier's frequency. Its lowpass filters are means of 4 samples, so a
  constant colour is exact from its seventh sample.
inputs: [s]
outputs: {Y: luma, I: lowpass_I, Q: lowpass_Q}
blocks:
  luma: {type: moving_average, taps: 4, in: s}
  chroma: {type: add, in: [s, -luma]}
  cos: {type: cosine, amplitude: 2, frequency: fs / 4}
  sin: {type: sine, amplitude: 2, frequency: fs / 4}
  in_phase: {type: multiply, in: [chroma, cos]}
  quadrature: {type: multiply, in: [chroma, sin]}
  lowpass_I: {type: moving_average, taps: 4, in: in_phase}
  lowpass_Q: {type: moving_average, taps: 4, in: quadrature}
