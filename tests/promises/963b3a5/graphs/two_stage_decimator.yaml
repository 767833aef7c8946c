flowdsp: 1
name: two_stage_decimator
description: "From 240 to 8 kHz in two stages, with 49 + 133 taps where one stage needs 1321. The band ends at 3400 Hz; its ripple is 0.05, and the stopband's 0.005."
defaults: {fs: 240000, duration: 0.05}
params: {factors: [10, 3], passband: 3400, ripple: 20 * log10(1.05), atten: -20 * log10(0.005)}
inputs: {x: {default: tones}}
outputs: {y: decimator}
blocks:
  wanted: {type: sine, frequency: 1000}
  near: {type: sine, frequency: 5500}
  far: {type: sine, frequency: 22000}
  tones: {type: add, in: [wanted, near, far]}
  decimator: {type: resample, stages: factors, passband: passband, ripple: ripple, atten: atten, method: window, in: x}
