description: >-
  From 240 to 8 kHz in two stages, with 49 + 133 taps where one stage needs 1321. The band ends at
  3400 Hz; its ripple is 0.05, and the stopband's 0.005.
defaults: {fs: 240000, duration: 0.05}
params: {factors: [10, 3], passband: 3400, ripple: 20 * log10(1.05), atten: -20 * log10(0.005)}
inputs:
  x: {default: tones}
outputs: {y: decimator}
show:
  x: {label: The input, start: 0.02, stop: 0.024, spectrum: false}
  y: {label: The output, start: 0.02, stop: 0.024, spectrum: false}
  before: {signal: x, as: spectrum, label: input, style: stems, range: 90, upto: fs / 8, peaks: 3,
           marks: {end of the band: passband}}
  after: {signal: y, as: spectrum, label: "output, with what is left of the aliases", style: stems,
          over: before, start: 0.005}
blocks:
  wanted: {type: sine, frequency: 1000}
  near: {type: sine, frequency: 5500}
  far: {type: sine, frequency: 22000}
  tones: {type: add, in: [wanted, near, far]}
  decimator:
    type: resample
    stages: factors
    passband: passband
    ripple: ripple
    atten: atten
    method: window
    in: x
