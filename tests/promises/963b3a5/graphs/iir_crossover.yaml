flowdsp: 1
name: iir_crossover
description: "A two-band loudspeaker crossover of Butterworth filters. At an odd order the halves add up to an allpass; at order 2 their sum has a null at the cutoff."
defaults: {fs: 44100, duration: 0.5}
params: {cutoff: 1000, order: 3}
inputs: {x: {default: sweep}}
outputs: {woofer: low, tweeter: high}
blocks:
  low: {type: iir, band: lowpass, order: order, cutoff: cutoff, in: x}
  high: {type: iir, band: highpass, order: order, cutoff: cutoff, in: x}
  sweep: {type: chirp, start_frequency: 100, end_frequency: fs / 4, duration: 0.5, sweep: logarithmic, amplitude: 0.5}
