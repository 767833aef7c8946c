description: >-
  Adds complex white Gaussian noise, for an Eb/N0 of `ebn0` dB. `symbol_energy` is the mean sum of
  |x|^2 over the samples of one symbol. It is 1 after a mapper, and stays 1 through `upsample` and
  `root_raised_cosine`.
params:
  ebn0: 10
  bits_per_symbol: 1
  symbol_energy: 1
  seed: 0
checks: {bits_per_symbol: bits_per_symbol > 0, symbol_energy: symbol_energy > 0}
inputs: {x: {complex: true}}
outputs: [y]
blocks:
  pair: {type: noise, shape: [2], seed: seed, std: sqrt(symbol_energy / bits_per_symbol / 10^(ebn0 / 10) / 2)}
  y:    x + complex(pair[0], pair[1])
