description: Four equal bands from a tree of two-channel banks. From low to high they are LL, LH, HH, HL.
defaults: {fs: 8000, duration: 0.25}
params: {filter: CQF8}
inputs: {x: {default: tones}}
outputs: {y: synthesis, LL: analysis.LL, LH: analysis.LH, HH: analysis.HH, HL: analysis.HL}
show:
  x: {plot: false}
  LL: {plot: false}
  LH: {plot: false}
  HH: {plot: false}
  HL: {plot: false}
  reference: {label: delayed input, start: 200 / fs, stop: 400 / fs, spectrum: false}
  y: {label: output, over: reference}
  test: {as: frames, style: map, axis: Band, stop: 2000 / fs,
         label: "A sweep from 0 to fs/2 passes through LL, LH, HH and HL in turn"}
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
  # Only the plot uses this one, as a sweep shows where each band lies.
  test: {type: swept_analysis, filter: filter}
graphs:
  swept_analysis:
    description: Splits a tone that sweeps from 0 to fs/2 in 2000 samples.
    params: {filter: CQF8}
    outputs: [size]
    blocks:
      sweep: {type: chirp, end_frequency: fs / 2, duration: 2000 / fs}
      analysis: {type: tree_analysis, filter: filter, levels: 2, in: sweep}
      size: abs([analysis.LL, analysis.LH, analysis.HH, analysis.HL])
