description: >
  A real-time IIR filter with one buffer for its inputs and one for its outputs.
  The default coefficients put a pole at z = -1, so its impulse response never dies away.
defaults: {fs: 8000, samples: 64}
params: {b: [0.5, 0.7, -0.5], a: [1, 0.4, -0.6]}
inputs: {x: {default: click}}
outputs: {y: dac}
show:
  x: {label: Input, spectrum: false}
  y: {label: "Output: the feedback keeps it ringing after the input has ended", spectrum: false}
blocks:
  click:  {type: impulse, amplitude: 0.5}
  adc:    {type: codec_in, in: x}
  filter: {type: float32_filter, b: b, a: a, structure: direct1, in: adc}
  dac:    {type: codec_out, in: filter}
