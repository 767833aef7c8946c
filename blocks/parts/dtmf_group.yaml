description: >-
  The strongest of a group of telephone tones: its place in the list, its amplitude, and whether it
  is valid, that is, in tune and at least the share `purity` of the power in the group's band.
defaults: {fs: 8000}
params:
  tones: [697, 770, 852, 941]
  size: 144
  purity: 0.6
  tolerance: 0.024    # ITU-T Q.24 accepts a tone that is 1.5 % off, and refuses one at 3.5 %
inputs: [x]
outputs: [place, amplitude, valid]
blocks:
  tone:      {type: dtmf_tone, for: {f: tones}, frequency: f, size: size, in: x}
  place:     largest_index(tone)
  offset:    abs(pick(tone.offset, place))
  in_tune:   offset <= tolerance
  # A tone that is off by some bins reads low by the sinc of their number, which is made good here.
  bins:      lookup(place, table=tones * size / fs) * min(offset, 0.015)
  phase:     clip(pi * bins, low=0.001, high=pi / 2)
  amplitude: largest(tone) * phase / sin(phase)
  alone:     amplitude ^ 2 >= 2 * purity * recent_power(x, size=size)
  valid:     in_tune and alone
