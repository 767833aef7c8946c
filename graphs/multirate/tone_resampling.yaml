description: >-
  Two tones through a change of rate, to show its aliases and images. `taps: 0` leaves the
  Hamming lowpass out. There is no make-up gain, so going up by L leaves 1/L of each tone.
defaults: {fs: 8000, samples: 2048}
params: {up: 1, down: 2, length: 27, cutoff: 1500, structure: polyphase}
aliases: {taps: length}
inputs:
  x: {default: tones}
outputs: {y: converter}
show: {y: spectrum}
blocks:
  low: {type: sine, frequency: 1000, amplitude: 5}
  high: {type: cosine, frequency: 2500}
  tones: {type: add, in: [low, high]}
  converter:
    type: resample
    up: up
    down: down
    sinc_taps: length
    cutoff: cutoff
    makeup: false
    structure: structure
    in: x
