description: >
  The amplitude spectrum of speech, in which the formants shape the harmonics of the pitch.
  Frames last a quarter of a second, and are averaged.
defaults: {fs: 8000, samples: length}
params: {length: round(fs / 4) + 1, window: hamming, low: 50}
aliases: {size: length}
inputs:
  x: {default: vowel}
outputs: {amplitude: analyser.average, peak: analyser.peak}
show:
  amplitude: {as: bins, spacing: fs / length, upto: 4000}
  peak: last
blocks:
  vowel: {type: synthetic_vowel}
  analyser:
    {type: spectrum_analyser, frame_size: length, hop: ceil(length / 2), window: window, low: low, in: x}
