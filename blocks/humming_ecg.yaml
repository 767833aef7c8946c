description: >-
  A stand-in for an electrocardiogram with mains hum. Pulses of 1 mV come at `bpm`, and the hum
  has 0.5, 0.25 and 0.1 mV at `mains` and its next two multiples.
defaults: {fs: 600, samples: 1500}
params: {bpm: 72, mains: 60}
checks: {bpm: bpm > 0}
outputs: {y: sum}
blocks:
  heart:  {type: gaussian_pulses, period: round(60 / bpm * fs), width: 0.01 * fs}
  first:  {type: sine, frequency: mains, amplitude: 0.5}
  second: {type: sine, frequency: 2 * mains, amplitude: 0.25 * (4 * mains < fs)}
  third:  {type: sine, frequency: 3 * mains, amplitude: 0.1 * (6 * mains < fs)}
  sum:    {type: add, in: [heart, first, second, third]}
