description: >-
  The decoder for mpeg_style_encode; it does not read MP3 files. Its output is 511 samples late,
  and with `mdct` one frame more.
defaults: {fs: 44100}
params:
  segment: 12
  mdct: false
  edges: segment * range(33) if not mdct else round(32 * segment * sinh(0.172 * range(26)) / sinh(4.3))
checks: {segment: segment == int(segment) and 6 <= segment <= 48, mdct: [true, false]}
inputs:
  codes: {rate: fs / (32 * segment), shape: [32 * segment]}
  scales: {rate: fs / (32 * segment), shape: [len(edges) - 1]}
  bits: {rate: fs / (32 * segment), shape: [len(edges) - 1]}
outputs: {y: bank}
blocks:
  steps: {type: mpeg_style_steps, edges: edges, in: [scales, bits]}
  values: {type: multiply, in: [codes, steps.step]}
  subbands: {type: from_segments, size: segment, mdct: mdct, in: values}
  bank: {type: cosine_synthesis, bands: 32, in: subbands}
