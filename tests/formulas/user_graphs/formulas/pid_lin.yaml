fs: 100
defaults: {duration: 10}
params: {kp: 4, ki: 3, kd: 0.8}
inputs: [r]
outputs: [y]
blocks:
  e: r - y
  u: kp*e + ki/fs * accumulator(e) + kd*fs * (e - e[n-1])
  y: sample_hold(analog_filter(hold(u), num=[1], den=[1, 2, 1]))
