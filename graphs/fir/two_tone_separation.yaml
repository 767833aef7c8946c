description: >-
  A 41-tap Hamming lowpass that keeps a tone at 1000 Hz and lowers one at 2800 Hz by 59 dB.
defaults: {fs: 8000, samples: 400}
params: {taps: 41, cutoff: 1600}
inputs:
  x: {default: tones}
outputs: {y: lowpass}
show:
  x: {label: Two tones, close_up: only, spectrum: false}
  y: {label: After the lowpass, spectrum: false}
  before:
    {signal: x, as: spectrum, label: input, style: stems, start: taps / fs, peaks: 2,
     marks: {cutoff: cutoff}}
  after: {signal: y, as: spectrum, label: output, style: stems, start: taps / fs, over: before}
blocks:
  lowpass: {type: fir, band: lowpass, taps: taps, cutoff: cutoff, in: x}
  low:     {type: sine, frequency: 1000, amplitude: 1.2}
  high:    {type: cosine, frequency: 2800, amplitude: 1.5}
  tones:   {type: add, in: [low, -high]}
