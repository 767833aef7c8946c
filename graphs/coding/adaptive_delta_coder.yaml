description: Adaptive delta modulation at one bit a sample. Its step grows to follow a steep input.
defaults: {fs: 64000, duration: 0.1}
params: {step: 0.005, max_step: 0.5, growth: 1.5}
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
  encoder: {type: adaptive_delta_encode, step: step, max_step: max_step, growth: growth, in: x}
  decoder: {type: adaptive_delta_decode, step: step, max_step: max_step, growth: growth, in: encoder}
