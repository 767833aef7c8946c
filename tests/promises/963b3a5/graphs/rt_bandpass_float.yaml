flowdsp: 1
name: rt_bandpass_float
description: "A real-time bandpass from 1000 to 1400 Hz at 8 kHz, as direct form I in single precision."
defaults: {fs: 8000, duration: 0.25}
inputs: {x: {default: tone}}
outputs: {y: dac}
blocks:
  tone: {type: sine, frequency: 1200, amplitude: 0.5}
  adc: {type: codec_in, in: x}
  bandpass: {type: float32_filter, b: [0.0201, 0, -0.0402, 0, 0.0201], a: [1, -2.1192, 2.6952, -1.6924, 0.6414], structure: direct1, in: adc}
  dac: {type: codec_out, in: bandpass}
