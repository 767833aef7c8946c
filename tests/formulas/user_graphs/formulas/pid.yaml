fs: 100
defaults: {duration: 10}
params: {kp: 4, ki: 3, kd: 0.8}
outputs: [y, u]
blocks:
  e: step() - sample_hold(y)
  u: clip(kp*e + ki/fs * accumulator(e) + kd*fs * (e - e[n-1]), -1000, 1000)
  y: analog_filter(hold(u), num=[1], den=[1, 2, 1])
