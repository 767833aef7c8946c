description: >-
  Filters speech with an FIR lowpass, highpass, bandpass or bandstop, as `band` chooses. The window
  and the length follow from each filter's specification. From Tan & Jiang, examples 7.8 to 7.11.
defaults: {fs: 8000, duration: 1}
params:
  band: lowpass
  estimate: false
  examples:
    lowpass:  {passband: 1850, stopband: 2150, ripple: 1, atten: 20}
    highpass: {passband: 2500, stopband: 1500, ripple: 0.1, atten: 40}
    bandpass: {passband: [1600, 2300], stopband: [500, 3500], ripple: 0.05, atten: 50}
    bandstop: {passband: [500, 3500], stopband: [2000, 2200], ripple: 0.02, atten: 60}
checks: {band: [lowpass, highpass, bandpass, bandstop]}
inputs:
  x: {default: speech}
outputs: {y: filter}
show:
  x: {as: spectrum, label: input, size: ceil(0.032 * fs)}
  y: {as: spectrum, label: filtered, size: ceil(0.032 * fs), over: x}
  gain:
    signal: y
    as: spectrum
    against: x
    label: The gain
    size: ceil(0.064 * fs)
    marks: {band edges: "concat(examples[band]['passband'], examples[band]['stopband'])"}
blocks:
  filter:
    type: fir
    in: x
    band: band
    passband: examples[band]['passband']
    stopband: examples[band]['stopband']
    ripple: examples[band]['ripple']
    atten: examples[band]['atten']
    estimate: estimate
  speech: {type: synthetic_vowel}
