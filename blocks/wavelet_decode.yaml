description: "Wavelet decoder: it scales the codes, puts zeros for the fine details, and inverts the DWT."
params: {block: 1024, wavelet: D8, levels: null, ratio: 2, bits: 16, unit: 1}
inputs:
  codes: {rate: fs / block, shape: [block // ratio]}
  peak: {rate: fs / block}
outputs: {y: samples}
blocks:
  step: {type: gain, value: unit / 2^(bits - 1), format: float64, in: peak}
  values: {type: multiply, in: [codes, step]}
  filled: {type: pad, after: block - block // ratio, in: values}
  idwt: {type: idwt, wavelet: wavelet, levels: levels, in: filled}
  samples: {type: unframe, in: idwt}
