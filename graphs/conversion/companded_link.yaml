description: >-
  A waveform coder from end to end: lowpass, ADC, G.711 compressor, expander, DAC and anti-image
  filter. What is stored has half the ADC's bit rate.
defaults: {fs: 8000, samples: 400}
params: {frequency: 997, amplitude: 0.5, law: mu, cutoff: 3400}
checks: {law: [mu, a]}
inputs:
  x: {rate: any, default: tone}
outputs: {y: anti_image, stored: compressor}
show:
  x: {label: input, start: 200 / fs, stop: 232 / fs, spectrum: false}
  y: {label: "output, delayed by the two filters", over: x}
  adc: {plot: false, label: The ADC's code}
  stored: {plot: false}
  expander: {plot: false}
  error: {signal: expander, minus: adc, label: The error that companding adds, unit: 16-bit steps,
          start: 200 / fs, stop: 232 / fs, spectrum: false}
  size: {signal: expander, minus: adc, as: xy, against: adc, style: dots, unit: Error (16-bit steps),
         label: The error grows with the signal}
measures:
  bits_a_second: bit_rate(stored, 8)
  sinad_db: sinad(y[len(y) // 3:], frequency)
blocks:
  tone: {type: sine, frequency: frequency, amplitude: amplitude, analog: true}
  source: {type: analog_input, in: x}
  anti_alias: {type: analog_filter, family: elliptic, order: 7, ripple: 0.1, cutoff: cutoff, in: source}
  adc: {type: adc, bits: 16, coding: twos_complement, in: anti_alias}
  compressor: {type: g711_encode, law: law, in: adc}
  expander: {type: g711_decode, law: law, in: compressor}
  dac: {type: dac, bits: 16, coding: twos_complement, in: expander}
  anti_image: {type: analog_filter, family: elliptic, order: 7, ripple: 0.1, cutoff: cutoff, in: dac}
