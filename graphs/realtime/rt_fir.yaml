description: A real-time FIR filter on a linear buffer, in single precision.
defaults: {fs: 8000, samples: 16}
params: {b: [0.5, 0.2, 0.5]}
inputs: {x: {default: click}}
outputs: {y: dac}
show:
  x: {label: Input}
  y: {label: "Output: an impulse comes out scaled by each coefficient in turn"}
blocks:
  click:  {type: impulse, amplitude: 0.5}
  adc:    {type: codec_in, in: x}
  filter: {type: float32_filter, b: b, structure: transversal, in: adc}
  dac:    {type: codec_out, in: filter}
