description: >-
  Test noise for levels from 0 to 255. Gaussian noise has a `variance` on the scale 0..1 and is
  clipped; salt_and_pepper makes a share `density` of the pixels black or white.
params: {noise: gaussian, variance: 0.01, density: 0.05, seed: 0, rows: 96, columns: 128}
checks: {noise: [gaussian, salt_and_pepper, none], variance: variance >= 0, density: 0 <= density <= 1}
inputs: {x: {shape: [rows, columns]}}
outputs: {y: speckled}
blocks:
  grain: {type: noise, std: "255 * sqrt(variance) * (noise == 'gaussian')", seed: seed, shape: [rows, columns]}
  noisy: {type: add, in: [x, grain]}
  limit: {type: clip, low: 0, high: 255, in: noisy}
  dice: {type: uniform_noise, low: 0, high: 1, seed: seed, shape: [rows, columns]}
  hit: {type: compare, test: "<=", threshold: "density * (noise == 'salt_and_pepper')", in: dice}
  salt: {type: compare, test: "<=", threshold: density / 2, in: dice}
  speck: {type: gain, value: 255, in: salt}
  speckled: {type: select, in: [hit, speck, limit]}
