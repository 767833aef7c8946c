description: >
  Finds how often a damaged bearing knocks, from the spectrum of the envelope of its ringing.
  The bins within `band` give a frame's analytic signal, whose magnitude is the envelope. `fault`
  is the envelope's highest line from `low` to `high` Hz. The default input knocks `knocks` times a
  second, under noise and a much larger shaft tone.
defaults: {fs: 48000, duration: 1}
params:
  band: [fs / 24, fs / 6]
  low: 10
  high: 500
  seconds: 0.5
  knocks: 81
  length: round(seconds * fs)
  size: 4 * length
  spacing: fs / size
  edges: round(band * length / fs)
aliases: {frame_size: length, fft_size: size}
checks: {band: "len(band) == 2 and 0 <= band[0] < band[1] <= fs / 2"}
inputs:
  x: {default: vibration}
outputs: {amplitude: spectrum.average, fault: spectrum.peak}
show:
  x: {label: Vibration, stop: 0.1, spectrum: false}
  ringing_band:
    {signal: x, as: spectrum, label: "Its spectrum, in which the knocks ring", size: 1024,
     range: 60, marks: {band: band}}
  amplitude:
    {as: bins, label: The spectrum of that band's envelope, spacing: spacing, upto: high, peaks: 3}
  fault: {as: last, label: Knocks, unit: a second}
blocks:
  knock: {type: pulse, frequency: knocks, duty: 2 * knocks / fs, amplitude: 0.2}
  ringing: {type: filter, b: [1], a: [1, -1.96 * cos(pi / 6), 0.98^2], structure: direct2, in: knock}
  shaft: {type: sine, frequency: 25}
  noise: {type: noise, std: 0.1}
  vibration: {type: add, in: [ringing, shaft, noise]}
  collect: {type: frame, size: length, hop: ceil(length / 2), in: x}
  fft: {type: fft, one_sided: true, in: collect}
  bandpass: {type: slice, start: "edges[0]", stop: "edges[1] + 1", in: fft}
  doubled: {type: gain, value: 2, in: bandpass}
  analytic: {type: ifft, size: length, in: doubled}
  envelope: {type: abs, in: analytic}
  level: {type: mean, in: envelope}
  ripple: {type: add, in: [envelope, -level]}
  spectrum:
    {type: frame_spectrum, frame_size: length, fft_size: size, spacing: spacing, low: low, high: high,
     in: ripple}
