description: Four octave bands from splitting the low band three times, joined with matching delays.
defaults: {fs: 8000, duration: 0.25}
params: {filter: CQF8}
inputs: {x: {default: tones}}
outputs: {y: synthesis, LLL: analysis.LLL, LLH: analysis.LLH, LH: analysis.LH, H: analysis.H}
show:
  x: {label: input, close_up: only}
  LLL: {label: "LLL, 0 to fs/16", same_scale: x}
  LLH: {label: "LLH, fs/16 to fs/8", same_scale: x}
  LH: {label: "LH, fs/8 to fs/4", same_scale: x}
  H: {label: "H, fs/4 to fs/2", same_scale: x}
  reference: {label: delayed input}
  y: {label: output, over: reference}
measures: {snr_db: "snr(reference, y)"}
blocks:
  tones: {type: three_tones}
  analysis: {type: tree_analysis, tree: dyadic, filter: filter, levels: 3, in: x}
  synthesis:
    type: tree_synthesis
    tree: dyadic
    filter: filter
    levels: 3
    in: [analysis.LLL, analysis.LLH, analysis.LH, analysis.H]
  reference: {type: tree_delay, filter: filter, levels: 3, in: x}
