description: >
  The natural modes of a beam, as the peaks in the spectrum of its ringing after a blow.
  The modes of the default input, a simply supported beam, are 1, 4, 9 and 16 times `fundamental`.
defaults: {fs: 1000, samples: length}
params: {length: round(fs), window: rectangular, low: 2, fundamental: 25}
aliases: {size: length}
inputs:
  x: {default: ringing}
outputs: {amplitude: analyser.average, peak: analyser.peak}
show:
  x: {label: The ringing after a blow, spectrum: false}
  amplitude: {as: bins, label: Each peak is a mode, spacing: fs / length, peaks: 4}
  peak: {as: last, label: Strongest mode, unit: Hz}
blocks:
  mode1: {type: exponential, frequency: fundamental, amplitude: 1, decay: 3, phase: -pi / 2}
  mode2: {type: exponential, frequency: 4 * fundamental, amplitude: 0.5, decay: 4, phase: -pi / 2}
  mode3: {type: exponential, frequency: 9 * fundamental, amplitude: 1.2, decay: 5, phase: -pi / 2}
  mode4: {type: exponential, frequency: 16 * fundamental, amplitude: 0.6, decay: 6, phase: -pi / 2}
  ringing: {type: add, in: [mode1, mode2, mode3, mode4]}
  analyser:
    {type: spectrum_analyser, frame_size: length, hop: ceil(length / 2), window: window, low: low, in: x}
