description: A bank of equal bands, each with its own FIR filters, downsampler and upsampler.
defaults: {fs: 8000, duration: 0.25}
params: {bands: 4, taps: 16 * bands}
inputs: {x: {default: tones}}
outputs: {y: synthesis, bands: analysis}
show:
  x: {label: input, close_up: only}
  bands: {as: frames, label: "The bands, from low to high", unit: Amplitude, at_end: false}
  y: {label: "output, the input again but later"}
  error: {signal: y, minus: x, delay: (taps - 1) / fs, label: "error, output − delayed input"}
measures: {snr_db: "snr(x, y, taps - 1)"}
blocks:
  tones: {type: three_tones}
  analysis: {type: uniform_analysis, bands: bands, taps: taps, packed: true, in: x}
  synthesis: {type: uniform_synthesis, bands: bands, taps: taps, packed: true, in: analysis}
