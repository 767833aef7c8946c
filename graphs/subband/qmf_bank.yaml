description: The two-channel perfect-reconstruction bank. With N taps its output is the input, N - 1 late.
defaults: {fs: 8000, duration: 0.25}
params: {filter: CQF8}
inputs: {x: {default: tones}}
outputs: {y: synthesis, low: analysis.low, high: analysis.high}
show:
  x: {plot: false}
  reference: {label: "input, delayed by N − 1", close_up: only, spectrum: false}
  y: {label: output, over: reference}
  error: {signal: y, minus: reference, label: "error, output − delayed input", spectrum: false}
  low: {plot: false}
  high: {plot: false}
  test.y: {as: spectrum, style: stems, range: 60, peaks: 4, marks: {the bands meet at fs/4: fs / 4},
           label: The input with a tone added in the high band}
  test.low: {as: spectrum, style: stems, range: 60, peaks: 3, same_scale: test.y,
             label: "Its low band, at half the rate"}
  test.high: {as: spectrum, style: stems, range: 60, peaks: 1, same_scale: test.y,
              label: "Its high band, at half the rate: a tone at f lands at fs/2 − f"}
measures: {snr_db: "snr(reference, y)"}
blocks:
  tones: {type: three_tones}
  analysis: {type: qmf_analysis, filter: filter, in: x}
  synthesis: {type: qmf_synthesis, filter: filter, in: [analysis.low, analysis.high]}
  reference: {type: tree_delay, filter: filter, in: x}
  # Only the plot uses this one, as the built-in tones all lie in the low band.
  test: {type: with_high_tone, filter: filter, in: x}
graphs:
  with_high_tone:
    description: Adds a tone at 0.42 fs to a signal, and splits the sum into two bands.
    params: {filter: CQF8}
    inputs: [x]
    outputs: {y: sum, low: analysis.low, high: analysis.high}
    blocks:
      tone: {type: sine, frequency: 0.42 * fs, amplitude: 0.4}
      sum: {type: add, in: [x, tone]}
      analysis: {type: qmf_analysis, filter: filter, in: sum}
