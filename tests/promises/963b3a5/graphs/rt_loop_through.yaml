flowdsp: 1
name: rt_loop_through
description: "The frame of every real-time program, in which each sample goes from the ADC to the DAC."
defaults: {fs: 8000, duration: 0.05}
inputs: {x: {default: tone}}
outputs: {y: dac}
measures: {max_error: "max_error(x, y)"}
blocks:
  tone: {type: sine, frequency: 440, amplitude: 0.5}
  adc: {type: codec_in, in: x}
  dac: {type: codec_out, in: adc}
