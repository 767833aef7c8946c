fs: 48000
params: {dev: 75000}
inputs: [x]
outputs: [iq]
blocks:
  phase: phase[n-1] + 2*pi*dev/fs * resample(x, to=240000)
  iq:    exp(1j * phase)
