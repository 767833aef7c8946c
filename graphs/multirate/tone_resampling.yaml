description: >-
  Two tones through a change of rate, to show its aliases and images. `taps: 0` leaves the
  Hamming lowpass out. There is no make-up gain, so going up by L leaves 1/L of each tone.
defaults: {fs: 8000, samples: 2048}
params: {up: 1, down: 2, length: 27, cutoff: 1500, structure: polyphase}
aliases: {taps: length}
inputs:
  x: {default: tones}
outputs: {y: converter}
show:
  x: {as: spectrum, label: The input, style: stems, range: 70, peaks: 2,
      marks: {half the new rate: fs * (up if up else 1) / (down if down else 1) / 2}}
  unfiltered: {as: spectrum, label: "Without the lowpass: aliases or images", style: stems, range: 70,
               peaks: 6, same_scale: x}
  y: {as: spectrum, label: With the lowpass, style: stems, range: 70, peaks: 6, same_scale: x,
      start: length / fs, marks: {cutoff: cutoff}}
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
  # Only the plot uses these two.
  stuffed: {type: upsample, factor: up if up else 1, in: x}
  unfiltered: {type: downsample, factor: down if down else 1, in: stuffed}
