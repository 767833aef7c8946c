fs: 240000
params: {dev: 75000}
inputs: [x]
outputs: [y]
blocks:
  message: fs / (2*pi*dev) * angle(x * conj(x[n-1]))
  y:       resample(message, to=48000)
