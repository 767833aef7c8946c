flowdsp: 1
name: sinc_adc
description: "A measuring ADC after the MAX1402: gain, a second-order 1-bit modulator and a sinc decimator. The decimator has notches at multiples of the output rate, and its integrators wrap by design. It gives over 16 bits at 480 samples a second, and over 12 at 4800."
fs: 614400
oversample: 1
defaults: {duration: 0.5}
params: {output_rate: 480, gain: 1, sinc_order: 3, frequency: 23, amplitude: 0.5}
inputs: {x: {rate: any, default: tone}}
outputs: {y: decimator}
measures: {effective_bits: "enob(y[8:], frequency, full_scale=2)"}
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude, analog: true}
  buffer: {type: analog_input, in: x}
  amplifier: {type: gain, value: gain, in: buffer}
  modulator: {type: sigma_delta, order: 2, bits: 1, in: amplifier}
  decimator: {type: cic, down: fs / output_rate, order: sinc_order, in: modulator}
