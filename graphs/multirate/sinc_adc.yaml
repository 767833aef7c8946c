description: >-
  A precise ADC for slow signals: gain, a second-order 1-bit modulator and a sinc decimator. The
  decimator has notches at multiples of the output rate, and its integrators wrap by design. It
  gives over 16 bits at 480 samples a second, and over 12 at 4800. It is modelled on the MAX1402.
fs: 614400
oversample: 1
defaults: {duration: 0.5}
params: {output_rate: 480, gain: 1, sinc_order: 3, frequency: 23, amplitude: 0.5}
inputs:
  x: {rate: any, default: tone}
outputs: {y: decimator}
show:
  x: {plot: false}
  modulator: {label: The modulator's bits, style: stairs, start: 0.01, stop: 0.01 + 120 / fs, spectrum: false}
  y: {label: The decimated output, spectrum: false, style: line}
  shaped: {signal: modulator, as: spectrum, label: bits, log: true, size: 131072, range: 170,
           marks: {half the output rate: output_rate / 2}}
  kept: {signal: y, as: spectrum, label: output, over: shaped, start: 8 / output_rate,
         size: "max(round(131072 * output_rate / fs), 2)"}
measures:
  effective_bits: enob(y[8:], frequency, full_scale=2)
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude, analog: true}
  buffer: {type: analog_input, in: x}
  amplifier: {type: gain, value: gain, in: buffer}
  modulator: {type: sigma_delta, order: 2, bits: 1, in: amplifier}
  decimator: {type: cic, down: fs / output_rate, order: sinc_order, in: modulator}
