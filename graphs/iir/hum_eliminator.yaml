description: >-
  Takes mains hum and its harmonics out of an electrocardiogram or audio (Tan & Jiang, section 8.9).
  Each notch is `bandwidth` Hz wide; those that would lie past fs/2 are left out.
defaults: {fs: 600, duration: 5}
params: {mains: 60, harmonics: 3, bandwidth: 4}
checks: {mains: 0 < mains < (fs - bandwidth) / 2}
inputs:
  x: {default: electrode}
outputs: {y: notches}
show:
  x: {label: ECG with hum, unit: mV, stop: 2.5, spectrum: false}
  y: {label: After the notches, unit: mV, stop: 2.5, spectrum: false}
  before: {signal: x, as: spectrum, label: with hum, start: 1, size: round(fs), peaks: 3, range: 80}
  after:
    {signal: y, as: spectrum, label: after the notches, start: 1, size: round(fs), over: before}
blocks:
  notches:   {type: harmonic_notches, frequency: mains, harmonics: harmonics, bandwidth: bandwidth,
              in: x}
  electrode: {type: humming_ecg, mains: mains}
