description: >-
  The amplitude of a tone near `frequency` over the last `size` samples, and how far off it is, as a
  share of that frequency. The offset is how fast the phase of a sliding DFT drifts.
defaults: {fs: 8000}
params:
  frequency: 697
  size: 144
  lag: max(1, round(size / 6))
  angle: 2 * pi * frequency / fs
checks: {frequency: 0 < frequency < fs / 2, size: size >= 1}
inputs: [x]
outputs: [amplitude, offset]
blocks:
  dft:       x - exp(1j * angle * size) * x[n - size] + exp(1j * angle) * dft[n - 1]
  amplitude: abs(dft) * (2 / size)
  advanced:  dft * conjugate(dft[n - lag])
  drift:     {type: gain, value: exp(-1j * angle * lag), in: advanced}
  smoothed:  {type: one_pole, pole: 1 - 1 / lag, in: drift}
  turn:      {type: angle, in: smoothed}
  offset:    turn / (angle * lag)
