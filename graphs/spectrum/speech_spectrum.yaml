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
  x: {label: Speech, spectrum: false}
  amplitude:
    {as: bins, label: "The harmonics of the pitch, shaped by the formants", spacing: fs / length,
     upto: 4000, scale: db, range: 70}
  peak: {as: last, label: Highest line, unit: Hz}
blocks:
  vowel: {type: synthetic_vowel}
  analyser:
    {type: spectrum_analyser, frame_size: length, hop: ceil(length / 2), window: window, low: low, in: x}
