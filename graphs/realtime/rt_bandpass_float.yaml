description: A real-time bandpass from 1000 to 1400 Hz at 8 kHz, as direct form I in single precision.
defaults: {fs: 8000, duration: 0.25}
inputs: {x: {default: tones}}
outputs: {y: dac}
show:
  x: {label: Input, close_up: only, spectrum: false}
  y: {label: Output, spectrum: false}
  before:
    {signal: x, as: spectrum, label: input, style: stems, range: 60,
     marks: {passband: [1000, 1400]}}
  after: {signal: y, as: spectrum, label: output, style: stems, over: before}
blocks:
  tones: sine(frequency=1200, amplitude=0.5) + sine(frequency=400, amplitude=0.2)
           + sine(frequency=2800, amplitude=0.2)
  adc: {type: codec_in, in: x}
  bandpass:
    type: float32_filter
    b: [0.0201, 0, -0.0402, 0, 0.0201]
    a: [1, -2.1192, 2.6952, -1.6924, 0.6414]
    structure: direct1
    in: adc
  dac: {type: codec_out, in: bandpass}
