description: >-
  Changes the sample rate with a Hamming lowpass, whose length is estimated from the width of its
  transition band. From 8 kHz, try to=4000 with passband=1800, to=16000 with 3600, or
  to=22000 with 3400.
defaults: {fs: 8000, samples: 2048}
params: {to: fs / 2, passband: "0.45 * min(fs, to)", frequency: 1000, structure: polyphase, makeup: true}
inputs:
  x: {default: tone}
outputs: {y: converter}
show:
  x: {label: The input, start: 200 / fs, stop: 232 / fs, spectrum: false}
  y: {label: The output at its new rate, start: 200 / fs, stop: 232 / fs, spectrum: false}
  test: {as: spectrogram, size: 128, range: 80,
         label: "A converted sweep to fs/2: aliases and images are faint"}
blocks:
  tone: {type: sine, frequency: frequency}
  converter:
    type: resample
    to: to
    passband: passband
    method: hamming
    makeup: makeup
    structure: structure
    in: x
  # Only the plot uses these two, as one tone does not show what the filter removes.
  sweep: {type: chirp, end_frequency: fs / 2, duration: 2048 / fs}
  test: {type: resample, to: to, passband: passband, method: hamming, in: sweep}
