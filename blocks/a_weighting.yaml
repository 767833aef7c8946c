description: >-
  The A-weighting of a sound level meter, with 0 dB at 1 kHz. At 44.1 kHz and above it is within the
  limits of IEC 61672-1 class 1.
defaults: {fs: 48000}
params:
  # The bilinear transform of the two poles at 12194 Hz would be 1.2 dB low at 10 kHz. Instead, each
  # is mapped by z = exp(s / fs), and gets a zero that makes its gain exact at 0 and at fs / 3.
  pole: exp(-2 * pi * 12194.217 / fs)
  tilt: sqrt((4 * (1 + 3 * pole / (1 - pole)^2) / (1 + (fs / 3 / 12194.217)^2) - 1) / 3)
inputs: [x]
outputs: [y]
blocks:
  highpass:
    formula: filter(x, b=[1, -1], a=[pi * f / fs + 1, pi * f / fs - 1])
    for: {f: [20.598997, 20.598997, 107.65265, 737.86223]}
    chain: true
  lowpass:
    formula: filter(highpass, b=(1 - pole) / 2 * [1 + tilt, 1 - tilt], a=[1, -pole])
    for: {k: range(2)}
    chain: true
  y: 10^(2 / 20) * lowpass
