description: >-
  Velocity from position, by an FIR differentiator. Its output is the slope per sample, so a gain of
  fs makes it the slope per second. It comes (taps - 1) / 2 samples late.
defaults: {fs: 8000, samples: 400}
params: {taps: 101, window: hamming}
inputs:
  position: {default: motion}
outputs: {velocity: per_second}
show:
  position: {label: Position, unit: m, spectrum: false}
  velocity:
    label: "Velocity, without the filter's delay"
    unit: m/s
    delay: (taps - 1) / 2 / fs
    spectrum: false
blocks:
  slope:      {type: fir, band: differentiator, taps: taps, window: window, in: position}
  per_second: {type: gain, value: fs, in: slope}
  motion:     {type: sine, frequency: 200, amplitude: 0.001}
