description: Four equal bands from a tree of two-channel banks. From low to high they are LL, LH, HH, HL.
defaults: {fs: 8000, duration: 0.25}
params: {filter: CQF8}
inputs: {x: {default: tones}}
outputs: {y: synthesis, LL: analysis.LL, LH: analysis.LH, HH: analysis.HH, HL: analysis.HL}
show:
  x: {label: input, close_up: only}
  LL: {label: "LL, 0 to fs/8", same_scale: x}
  LH: {label: "LH, fs/8 to fs/4", same_scale: x}
  HH: {label: "HH, fs/4 to 3 fs/8", same_scale: x}
  HL: {label: "HL, 3 fs/8 to fs/2", same_scale: x}
  reference: {label: delayed input}
  y: {label: output, over: reference}
measures: {snr_db: "snr(reference, y)"}
blocks:
  tones: {type: three_tones}
  analysis: {type: tree_analysis, filter: filter, levels: 2, in: x}
  synthesis:
    type: tree_synthesis
    filter: filter
    levels: 2
    in: [analysis.LL, analysis.LH, analysis.HL, analysis.HH]
  reference: {type: tree_delay, filter: filter, levels: 2, in: x}
