description: >-
  Takes high-frequency noise out of speech with an IIR lowpass. The filter has the lowest order that
  keeps the band below 3000 Hz and lowers that from 4000 Hz by 25 dB. The test signal has a tone in
  each band.
defaults: {fs: 10000, samples: 500}
params:
  method: butterworth
  structure: cascade
  passband: 3000
  stopband: 4000
  ripple: 3
  atten: 25
inputs:
  x: {default: tones}
outputs: {y: lowpass}
show:
  x: {label: Input, close_up: only, spectrum: false}
  y: {label: Output, spectrum: false}
  before:
    {signal: x, as: spectrum, label: input, style: stems, range: 60, peaks: 2,
     marks: {passband edge: passband}}
  after: {signal: y, as: spectrum, label: output, style: stems, over: before}
blocks:
  lowpass: {type: iir, band: lowpass, method: method, passband: passband, stopband: stopband,
            ripple: ripple, atten: atten, structure: structure, in: x}
  voice:   {type: sine, frequency: 1000, amplitude: 1.2}
  whine:   {type: cosine, frequency: 4000, amplitude: 1.5}
  tones:   {type: add, in: [voice, -whine]}
