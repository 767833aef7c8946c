description: >
  The average amplitude spectrum of a sound, and the frequency of its highest line.
  The default input has tones at 1000 and 3000 Hz.
defaults: {fs: 16000, duration: 0.25}
params: {length: 1024, window: hamming, low: 20}
aliases: {size: length}
inputs:
  x: {default: tones}
outputs: {amplitude: analyser.average, peak: analyser.peak}
show:
  x: {label: Input, spectrum: false, close_up: only}
  amplitude: {as: bins, label: Average spectrum, spacing: fs / length, peaks: 2}
  peak: {as: last, label: Highest line, unit: Hz}
blocks:
  first: {type: sine, frequency: 1000, amplitude: 0.5}
  second: {type: sine, frequency: 3000, amplitude: 0.25}
  tones: {type: add, in: [first, second]}
  analyser:
    {type: spectrum_analyser, frame_size: length, hop: ceil(length / 2), window: window, low: low, in: x}
