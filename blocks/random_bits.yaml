description: Independent random bits, 0 or 1 with equal chance.
params: {seed: 0}
outputs: [y]
blocks:
  coin: {type: uniform_noise, seed: seed}
  y:    coin > 0
