description: >-
  Measures a heart rate in the simplest way. Notches remove mains hum, a bandpass from 0.25 to 40 Hz
  removes drift and muscle noise, and each two crossings of `threshold` count as one beat (Tan &
  Jiang, section 8.9). The input is in mV, with its R waves upward; for other recordings use
  heart_rate.
defaults: {fs: 600, duration: 2.5}
params: {mains: 60, band: [0.25, 40], threshold: 0.5}
inputs:
  ecg: {default: electrode}
outputs: {clean: notches, y: bandpass, level: level, crossings: counter.crossings, bpm: counter.per_minute}
show:
  ecg: {label: ECG with hum, unit: mV, spectrum: false}
  clean: {label: After the notches, unit: mV, spectrum: false}
  y: {label: After the bandpass, unit: mV, spectrum: false}
  level: {label: Threshold, over: y}
  crossings: {label: Crossings so far, unit: Count, style: stairs, spectrum: false}
  bpm: last
blocks:
  notches:   {type: harmonic_notches, frequency: mains, harmonics: 3, bandwidth: 4, in: ecg}
  bandpass:  {type: iir, band: bandpass, method: chebyshev1, ripple: 0.5, order: 2, cutoff: band,
              in: notches}
  counter:   {type: crossing_counter, threshold: threshold, in: bandpass}
  level:     {type: constant, value: threshold}
  electrode: {type: humming_ecg, mains: mains}
