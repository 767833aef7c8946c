description: >-
  Differential PCM from encoder to decoder, by default 3 bits for 5-bit data. The thresholds and
  levels are counted in `unit`s of the input.
defaults: {fs: 8000, duration: 0.1}
params: {thresholds: [1, 3, 7], levels: [0, 2, 5, 11], predictor: [1], unit: 1/16}
checks: {unit: unit > 0}
inputs: {x: {default: tone}}
outputs: {y: decoder, code: encoder}
show:
  x: {label: input, stop: 80 / fs, spectrum: false}
  y: {label: decoded, over: x, style: stairs}
  error: {signal: y, minus: x, label: "error, decoded − input", stop: 80 / fs, spectrum: false}
  code: {label: The codes that are sent, unit: Code, stop: 80 / fs, spectrum: false}
measures: {snr_db: "snr(x, y)", bit_rate: "bit_rate(code, 1 + ceil(log2(len(levels))))"}
blocks:
  tone: {type: sine, frequency: 200, amplitude: 10 * unit}
  encoder:
    type: dpcm_encode
    thresholds: thresholds * unit
    levels: levels * unit
    predictor: predictor
    in: x
  decoder: {type: dpcm_decode, levels: levels * unit, predictor: predictor, in: encoder}
