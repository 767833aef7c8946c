description: >-
  Lifts 1500 to 2000 Hz by 1 + gain, for a midrange hearing loss. The direct path is delayed as
  much as the bandpass; without that delay the two would form a comb filter.
defaults: {fs: 8000, duration: 1}
params:
  gain: 3
  cutoff: [1250, 2250]
  width: 500
  taps: 2 * ceil(1.65 * fs / width - 0.500001) + 1
checks: {width: width > 0, taps: taps % 2 == 1}
inputs:
  x: {default: speech}
outputs: {y: sum}
show:
  x: {as: spectrum, label: input, size: ceil(0.064 * fs), range: 70}
  y: {as: spectrum, label: equalized, size: ceil(0.064 * fs), over: x}
  lift:
    {signal: y, as: spectrum, against: x, label: The gain, delay: taps // 2 / fs,
     size: ceil(0.064 * fs), range: 20}
blocks:
  midrange: {type: fir, band: bandpass, taps: taps, cutoff: cutoff, in: x}
  boost:    {type: gain, value: gain, in: midrange}
  direct:   {type: delay, length: taps // 2, in: x}
  sum:      {type: add, in: [direct, boost]}
  speech:   {type: synthetic_vowel}
