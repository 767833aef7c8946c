description: >-
  Passes each sample straight from a 16-bit ADC to the DAC. It is the simplest real-time program,
  and the other rt_ systems add their processing to it.
defaults: {fs: 8000, duration: 0.05}
inputs: {x: {default: tone}}
outputs: {y: dac}
show:
  x: {label: input, close_up: only, spectrum: false, style: line}
  y: {label: output, over: x, style: dots}
  error: {signal: y, minus: x, label: The error of 16 bits, spectrum: false}
measures: {max_error: "max_error(x, y)"}
blocks:
  tone: {type: sine, frequency: 440, amplitude: 0.5}
  adc:  {type: codec_in, in: x}
  dac:  {type: codec_out, in: adc}
