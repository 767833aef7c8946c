flowdsp: 1
name: cosine_bank
description: "A cosine-modulated bank of equal bands in polyphase form, split and joined again."
defaults: {fs: 44100, duration: 0.1}
params: {bands: 32, taps: 16 * bands}
inputs: {x: {default: noise}}
outputs: {y: synthesis}
measures: {snr_db: "snr(x, y, taps - 1)"}
blocks:
  noise: {type: noise, std: 0.1}
  analysis: {type: cosine_analysis, bands: bands, taps: taps, in: x}
  synthesis: {type: cosine_synthesis, bands: bands, taps: taps, in: analysis}
