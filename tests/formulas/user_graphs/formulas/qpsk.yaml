fs: 8000
defaults: {duration: 20}
params:
  ebn0: 6
  sps: 8
  beta: 0.35
  t: (range(81) - 40) / sps + 1e-9
  raw: (sin(pi*t*(1-beta)) + 4*beta*t*cos(pi*t*(1+beta))) / (pi*t*(1-(4*beta*t)^2))
  h: raw / sqrt(sum(raw^2))
  sigma: sqrt(1 / (2 * 10^(ebn0/10)))
outputs: {sym: rx, mf: mf}
measures: {ber: (count(ei) + count(eq)) / (2 * len(ei))}
blocks:
  tx:   complex(sign(noise(seed=1, rate=fs/sps)), sign(noise(seed=2, rate=fs/sps)))
  hiss: complex(noise(seed=3, std=sigma), noise(seed=4, std=sigma))
  mf:   filter(filter(upsample(tx, factor=sps), b=h) + hiss, b=h)
  rx:   downsample(mf, factor=sps)
  ei:   rx.real * tx[n-10].real < 0
  eq:   rx.imag * tx[n-10].imag < 0
