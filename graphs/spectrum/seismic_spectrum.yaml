description: >
  The average amplitude spectrum of the ground's acceleration.
  The default input is a tremor that lies mostly below 3 Hz.
defaults: {fs: 15, samples: 6700}
params: {length: 1024, window: hamming, low: 0.1}
aliases: {size: length}
inputs:
  x: {default: tremor}
outputs: {amplitude: analyser.average, peak: analyser.peak}
show:
  x: {label: The ground's acceleration, spectrum: false, close_up: false}
  amplitude: {as: bins, label: Average spectrum, spacing: fs / length}
  peak: {as: last, label: Highest line, unit: Hz}
blocks:
  shocks: {type: noise, std: 0.01}
  ground: {type: filter, b: [1, 2, 1], a: [1, -1.5, 0.72], structure: direct2, in: shocks}
  fading: {type: exponential, decay: 0.005, start: 500}
  tremor: {type: multiply, in: [ground, fading]}
  analyser:
    {type: spectrum_analyser, frame_size: length, hop: ceil(length / 2), window: window, low: low, in: x}
