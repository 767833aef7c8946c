description: >-
  A second-order lowpass, bandpass and highpass whose `cutoff`, in Hz, is a signal. It stays stable
  however fast that moves. At the cutoff, which is held between 0 and 0.49 fs, each output has the
  gain `q`. While that is steady, they are the bilinear transforms of the analog filters.
defaults: {fs: 48000}
params: {q: sqrt(0.5)}
checks: {q: q > 0}
inputs: [x, cutoff]
outputs: [lowpass, bandpass, highpass]
blocks:
  g:        tan(pi / fs * clip(cutoff, 0, 0.49 * fs))
  # Two trapezoidal integrators, with the states s1 and s2, lie in a loop that has no delay.
  # This is that loop, solved for its input.
  highpass: (x - (g + 1/q) * s1[n-1] - s2[n-1]) / (1 + g * (g + 1/q))
  step1:    g * highpass
  bandpass: step1 + s1[n-1]
  s1:       step1 + bandpass
  step2:    g * bandpass
  lowpass:  step2 + s2[n-1]
  s2:       step2 + lowpass
