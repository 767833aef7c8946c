description: >
  A Q15 FIR filter worked out one product at a time by a single multiply-accumulate unit.
  The unit runs at len(b) times the sample rate, and its sum is shortened once, after the last tap.
defaults: {fs: 8000, samples: 16}
params: {b: [0.5, 0.2, 0.5]}
inputs: {x: {default: click}}
outputs: {y: last}
show:
  x: {label: Input}
  unit: {label: "The running sum, one product at a time", style: stairs, spectrum: false}
  y: {label: "Output: the sum after the last tap"}
blocks:
  click:   {type: impulse, amplitude: 0.5}
  word:    {type: quantize, format: Q15, in: x}
  buffer:  {type: tapped_delay, taps: len(b), in: word}
  table:   {type: constant, value: b, format: Q15}
  first:   {type: constant, value: "concat(1, zeros(len(b) - 1))", exact: true}
  samples: {type: unframe, in: buffer}
  taps:    {type: unframe, in: table}
  clear:   {type: unframe, in: first}
  unit:    {type: mac, in: {a: samples, b: taps, clear: clear}}
  last:    {type: downsample, factor: len(b), phase: len(b) - 1, in: unit}
