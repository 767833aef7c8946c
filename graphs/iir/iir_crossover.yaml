description: >-
  A two-band loudspeaker crossover of Butterworth filters. At an odd order the halves add up to an
  allpass; at order 2 their sum has a null at the cutoff.
defaults: {fs: 44100, duration: 0.5}
params: {cutoff: 1000, order: 3}
inputs:
  x: {default: sweep}
outputs: {woofer: low, tweeter: high}
show:
  x: {label: Input, spectrum: false, close_up: false}
  woofer: {label: Woofer, spectrum: false, close_up: false}
  tweeter: {label: Tweeter, spectrum: false, close_up: false}
  low_gain:
    {signal: woofer, as: spectrum, against: x, label: woofer, log: true, from: 150, upto: fs / 5,
     range: 70, size: 2048, marks: {cutoff: cutoff}}
  high_gain: {signal: tweeter, as: spectrum, against: x, label: tweeter, size: 2048, over: low_gain}
blocks:
  low:   {type: iir, band: lowpass, order: order, cutoff: cutoff, in: x}
  high:  {type: iir, band: highpass, order: order, cutoff: cutoff, in: x}
  sweep: {type: chirp, start_frequency: 100, end_frequency: fs / 4, duration: 0.5,
          sweep: logarithmic, amplitude: 0.5}
