description: >
  Collects frames, and gives their amplitude, power and phase spectra, averaged and singly.
  `peak` is the highest line from `low` to `high` Hz. The default input is three cosines of
  amplitude 5, at 500, 1200 and 1800 Hz, with phases of 0, 45 and 90 degrees.
defaults: {fs: 8000, samples: length}
params:
  length: 240
  hop: length
  size: length
  window: rectangular
  one_sided: true
  corrected: true
  low: 0
  high: inf
  spacing: fs / size
aliases: {frame_size: length, fft_size: size}
checks: {size: size >= length}
inputs:
  x: {default: tones}
outputs:
  average: spectrum.average
  amplitude: spectrum.amplitude
  power: spectrum.power
  phase: spectrum.phase
  peak: spectrum.peak
show:
  x: {label: Input, spectrum: false}
  average: {as: bins, label: Amplitude spectrum, spacing: spacing, peaks: 3}
  amplitude: hidden
  power: {as: bins, label: Power spectrum, spacing: spacing, of: power}
  phase: {as: bins, label: Phase spectrum, spacing: spacing, unit: degrees}
  peak: {as: last, label: Highest line, unit: Hz}
blocks:
  first: {type: cosine, frequency: 500, amplitude: 5}
  second: {type: cosine, frequency: 1200, amplitude: 5, phase: pi / 4}
  third: {type: cosine, frequency: 1800, amplitude: 5, phase: pi / 2}
  tones: {type: add, in: [first, second, third]}
  collect: {type: frame, size: length, hop: hop, in: x}
  spectrum:
    type: frame_spectrum
    frame_size: length
    fft_size: size
    window: window
    one_sided: one_sided
    corrected: corrected
    spacing: spacing
    low: low
    high: high
    in: collect
