defaults: {fs: 48000}
params: {threshold: -30, ratio: 4, attack: 0.005, release: 0.1, makeup: 6}
inputs: [x]
outputs: [y]
blocks:
  want: max(decibels(x, floor=-120) - threshold, 0) * (1 - 1/ratio)
  pole: exp(-1 / (attack*fs)) if want > env[n-1] else exp(-1 / (release*fs))
  env:  want + pole * (env[n-1] - want)
  y:    x * 10^((makeup - env) / 20)
