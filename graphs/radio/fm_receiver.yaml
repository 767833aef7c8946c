description: >-
  A broadcast FM receiver, from IQ samples at any rate to mono sound at 48 kHz. The station lies
  `offset` Hz above the middle of the recording. `deemphasis` is a time constant in seconds: 75e-6
  in the Americas, 50e-6 in most other places, and 0 for none. The sound is kept up to
  `bandwidth` Hz. `mistuning` is what to add to `offset`.
defaults: {fs: 960000, duration: 0.05}
params: {offset: 0, deviation: 75000, deemphasis: 75e-6, bandwidth: 15000}
checks:
  offset: abs(offset) <= fs / 2
  deemphasis: 0 <= deemphasis <= 1000e-6
  bandwidth: 0 < bandwidth <= 21500
controls:
  offset: {range: [-fs / 2, fs / 2], unit: Hz}
  deemphasis: {range: [0, 100e-6], step: 25e-6, unit: s}
  bandwidth: {range: [3000, 21500], unit: Hz}
inputs: {x: {complex: true, default: air, label: IQ}}
outputs: {y: on_time}
show:
  x: {as: spectrum, label: "The IQ recording", size: 1024, range: 80, marks: {station: offset}}
  detected:
    {as: spectrum, label: After the discriminator, upto: 60000, peaks: 2,
     marks: {stereo pilot: 19000}}
  y: {as: spectrum, label: The sound, peaks: 1, marks: {bandwidth: bandwidth}}
measures: {mistuning: mean(y) * deviation}
blocks:
  # The stand-in is a station that plays 1 kHz, with the pilot tone of a stereo broadcast.
  program:  sine(frequency=1000, amplitude=0.9) + sine(frequency=19000, amplitude=0.1)
  air:      awgn(nco(deviation * program, center=offset), ebn0=30)
  tuned:    x * phasor(frequency=-offset)
  channel:  {type: resample, to: 240000, passband: "min(100000, 0.45 * fs)", atten: 80, align: true, in: tuned}
  detected: {type: fm_discriminator, deviation: deviation, in: channel}
  # This pole leads the analog network by the half sample that the discriminator lags.
  flat:     {type: one_pole, pole: exp(-1 / (deemphasis * fs)) if deemphasis else 0, in: detected}
  audio:    {type: resample, to: 48000, passband: bandwidth, atten: 80, align: true, in: flat}
  # This filter falls within 4 kHz, from the end of a broadcast's sound to its pilot.
  mono:     {type: fir, band: lowpass, cutoff: bandwidth + 2000, taps: 65, window: kaiser, beta: 8, in: audio}
  on_time:  {type: advance, length: 32, in: mono}
