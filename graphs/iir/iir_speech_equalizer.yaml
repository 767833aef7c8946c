description: >-
  Lifts the midrange of speech by about 1 + gain, with one second-order bandpass beside a direct
  path. The bandpass comes from pole placement, or from the bilinear transform.
defaults: {fs: 8000, duration: 1}
params: {gain: 3, center: 1750, bandwidth: 500, method: placement}
checks: {method: [placement, butterworth]}
inputs:
  x: {default: speech}
outputs: {y: sum}
show:
  x: {as: spectrum, label: input, size: ceil(0.064 * fs), range: 70}
  y: {as: spectrum, label: equalized, size: ceil(0.064 * fs), over: x}
  lift: {signal: y, as: spectrum, against: x, label: The gain, size: ceil(0.064 * fs), range: 20}
blocks:
  midrange: {type: iir, band: bandpass, method: method, center: center, bandwidth: bandwidth,
             order: 1 if method == 'butterworth' else null, in: x}
  boost:    {type: gain, value: gain, in: midrange}
  sum:      {type: add, in: [x, boost]}
  speech:   {type: synthetic_vowel}
