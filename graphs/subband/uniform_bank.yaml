description: A bank of equal bands, each with its own FIR filters, downsampler and upsampler.
defaults: {fs: 8000, duration: 0.25}
params: {bands: 4, taps: 16 * bands}
inputs: {x: {default: tones}}
outputs: {y: synthesis, bands: analysis}
show:
  x: {label: input, start: 200 / fs, stop: 400 / fs, spectrum: false}
  y: {label: "output, with its delay taken out", over: x, delay: (taps - 1) / fs}
  error: {signal: y, minus: x, delay: (taps - 1) / fs, label: "error, output − input",
          start: 200 / fs, stop: 400 / fs, spectrum: false}
  bands: {plot: false}
  test: {as: frames, style: map, axis: Band, stop: 2000 / fs,
         label: "A sweep from 0 to fs/2 passes through each band in turn"}
measures: {snr_db: "snr(x, y, taps - 1)"}
blocks:
  tones: {type: three_tones}
  analysis: {type: uniform_analysis, bands: bands, taps: taps, packed: true, in: x}
  synthesis: {type: uniform_synthesis, bands: bands, taps: taps, packed: true, in: analysis}
  # Only the plot uses this one, as a sweep shows where each band lies.
  test: {type: swept_analysis, bands: bands, taps: taps}
graphs:
  swept_analysis:
    description: Splits a tone that sweeps from 0 to fs/2 in 2000 samples.
    params: {bands: 4, taps: 64}
    outputs: {size: abs(analysis)}
    blocks:
      sweep: {type: chirp, end_frequency: fs / 2, duration: 2000 / fs}
      analysis: {type: uniform_analysis, bands: bands, taps: taps, packed: true, in: sweep}
