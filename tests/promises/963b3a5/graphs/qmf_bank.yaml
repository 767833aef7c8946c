flowdsp: 1
name: qmf_bank
description: "The two-channel perfect-reconstruction bank. With N taps its output is the input, N - 1 late."
defaults: {fs: 8000, duration: 0.25}
params: {filter: CQF8}
inputs: {x: {default: tones}}
outputs: {y: synthesis, low: analysis.low, high: analysis.high}
measures: {snr_db: "snr(reference, y)"}
blocks:
  tones: {type: three_tones}
  analysis: {type: qmf_analysis, filter: filter, in: x}
  synthesis: {type: qmf_synthesis, filter: filter, in: [analysis.low, analysis.high]}
  reference: {type: tree_delay, filter: filter, in: x}
