description: A cosine-modulated bank of equal bands in polyphase form, split and joined again.
defaults: {fs: 44100, duration: 0.1}
params: {bands: 32, taps: 16 * bands}
inputs: {x: {default: noise}}
outputs: {y: synthesis}
show:
  x: {label: input, start: 1000 / fs, stop: 1100 / fs, spectrum: false}
  y: {label: "output, with its delay taken out", over: x, delay: (taps - 1) / fs}
  error: {signal: y, minus: x, delay: (taps - 1) / fs, label: "error, output − input",
          start: 1000 / fs, stop: 1100 / fs, spectrum: false}
  test: {as: frames, style: map, axis: Band, stop: 4000 / fs,
         label: "A sweep from 0 to fs/2 passes through each band in turn"}
measures: {snr_db: "snr(x, y, taps - 1)"}
blocks:
  noise: {type: noise, std: 0.1}
  analysis: {type: cosine_analysis, bands: bands, taps: taps, in: x}
  synthesis: {type: cosine_synthesis, bands: bands, taps: taps, in: analysis}
  # Only the plot uses this one, as a sweep shows where each band lies.
  test: {type: swept_analysis, bands: bands, taps: taps}
graphs:
  swept_analysis:
    description: Splits a tone that sweeps from 0 to fs/2 in 4000 samples.
    params: {bands: 32, taps: 512}
    outputs: {size: abs(analysis)}
    blocks:
      sweep: {type: chirp, end_frequency: fs / 2, duration: 4000 / fs}
      analysis: {type: cosine_analysis, bands: bands, taps: taps, in: sweep}
