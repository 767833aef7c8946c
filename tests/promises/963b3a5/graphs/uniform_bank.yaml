flowdsp: 1
name: uniform_bank
description: "A bank of equal bands, each with its own FIR filters, downsampler and upsampler."
defaults: {fs: 8000, duration: 0.25}
params: {bands: 4, taps: 16 * bands}
inputs: {x: {default: tones}}
outputs: {y: synthesis, bands: analysis}
show: {bands: frames}
measures: {snr_db: "snr(x, y, taps - 1)"}
blocks:
  tones: {type: three_tones}
  analysis: {type: uniform_analysis, bands: bands, taps: taps, packed: true, in: x}
  synthesis: {type: uniform_synthesis, bands: bands, taps: taps, packed: true, in: analysis}
