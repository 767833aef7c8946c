defaults: {fs: 44100}
params: {N: 6, f: 100 * 2^range(N), w: 2*pi*f/fs, al: sin(w)/(2*1.4), g: ones(N)}
inputs: [x]
outputs: {y: sum(bands)}
blocks:
  bands:
    formula: g[k] * filter(x, b=[al[k], 0, -al[k]], a=[1 + al[k], -2*cos(w[k]), 1 - al[k]])
    for: {k: range(N)}
