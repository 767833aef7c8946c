description: >
  The average amplitude spectrum of an ECG, in which mains hum is a spike.
  `peak` is the highest line above `low` Hz: the hum, if there is any.
defaults: {fs: 500, duration: 8}
params: {length: round(4 * fs), window: hamming, low: 45, mains: 60}
aliases: {size: length}
inputs:
  x: {default: ecg}
outputs: {amplitude: analyser.average, peak: analyser.peak}
show:
  x: {label: ECG, unit: mV, spectrum: false}
  amplitude:
    {as: bins, label: Average spectrum, spacing: fs / length, upto: 125, scale: db,
     marks: {mains: mains}}
  peak: {as: last, label: Highest line, unit: Hz}
blocks:
  beats: {type: gaussian_pulses, period: round(0.8 * fs), width: 0.01 * fs}
  hum: {type: sine, frequency: mains, amplitude: 0.1}
  muscles: {type: noise, std: 0.005}
  ecg: {type: add, in: [beats, hum, muscles]}
  analyser:
    {type: spectrum_analyser, frame_size: length, hop: ceil(length / 2), window: window, low: low, in: x}
