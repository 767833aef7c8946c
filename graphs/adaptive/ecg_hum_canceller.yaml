description: >
  Removes mains hum from the ECG d, with the mains x as its reference; e is the clean ECG.
  Only the harmonics that x holds are removed. Without a recorded x, a sine at `mains` Hz serves.
defaults: {fs: 600, duration: 10}
params: {algorithm: lms, taps: 20, mu: 0.001, forgetting: 0.999, mains: 60}
inputs:
  d: {default: electrodes, label: ECG and hum}
  x: {default: reference, label: mains}
outputs: {e: canceller.e, w: canceller.w, d: d}
show:
  x: {plot: false}
  d: {as: waveform, label: "d, the ECG with hum", close_up: false, upto: 2 * mains}
  e: {as: waveform, label: "e, the clean ECG", close_up: false, upto: 2 * mains}
  w: {as: frames, label: The weights, unit: Weight, axis: Tap}
measures:
  hum_before: amplitude(d, mains, len(d) // 2)
  hum_after: amplitude(e, mains, len(e) // 2)
blocks:
  heart: {type: gaussian_pulses, period: round(fs * 60 / 72), width: fs / 100}
  pickup: {type: sine, frequency: mains, amplitude: 0.5, phase: 1}
  electrodes: {type: add, in: [heart, pickup]}
  reference: {type: sine, frequency: mains}
  canceller:
    {type: adaptive_filter, algorithm: algorithm, taps: taps, mu: mu, forgetting: forgetting,
     in: {x: x, d: d}}
