description: >
  Shows that padding a frame with zeros interpolates its spectrum, but resolves nothing new.
  The default input has tones at 10 and 25 Hz.
defaults: {fs: 100, samples: length}
params: {length: 12, sizes: [16, 32], window: rectangular, corrected: true}
aliases: {frame_size: length, fft_sizes: sizes}
checks:
  sizes: {if: len(sizes) > 2, warn: only the first two are used}
inputs:
  x: {default: tones}
outputs: {unpadded: unpadded.average, padded: padded.average, more_padded: more_padded.average}
show:
  x: {label: Input, spectrum: false}
  unpadded: {as: bins, label: Without padding, spacing: fs / length}
  padded: {as: bins, label: Padded with zeros, spacing: "fs / sizes[0]"}
  more_padded:
    {as: bins, label: "With more zeros: closer points on the same curve", spacing: "fs / sizes[1]"}
blocks:
  first: {type: sine, frequency: 10}
  second: {type: sine, frequency: 25}
  tones: {type: add, in: [first, second]}
  collect: {type: frame, size: length, in: x}
  unpadded: {type: frame_spectrum, frame_size: length, window: window, corrected: corrected, in: collect}
  padded:
    {type: frame_spectrum, frame_size: length, fft_size: "sizes[0]", window: window, corrected: corrected,
     in: collect}
  more_padded:
    {type: frame_spectrum, frame_size: length, fft_size: "sizes[1]", window: window, corrected: corrected,
     in: collect}
