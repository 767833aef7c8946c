description: >-
  Delta modulation at one bit a sample. It follows an input that changes by at most `step` a sample,
  and overloads beyond that.
defaults: {fs: 64000, duration: 0.1}
params: {step: 0.02}
inputs: {x: {default: tone}}
outputs: {y: decoder, code: encoder}
show:
  x: {label: input, start: 80 / fs, stop: 200 / fs, spectrum: false}
  y: {label: decoded, over: x, style: stairs}
  error: {signal: y, minus: x, label: "error, decoded − input",
          start: 80 / fs, stop: 200 / fs, spectrum: false}
  code: {label: The bits that are sent, unit: Bit, style: stairs,
         start: 80 / fs, stop: 200 / fs, spectrum: false}
measures: {snr_db: "snr(x, y)", bit_rate: "bit_rate(code, 1)"}
blocks:
  tone: {type: sine, frequency: 100}
  encoder: {type: delta_encode, step: step, in: x}
  decoder: {type: delta_decode, step: step, in: encoder}
