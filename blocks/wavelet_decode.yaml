description: "Wavelet decoder: it scales the codes, puts zeros for the fine details, and inverts the DWT."
params: {block: 1024, wavelet: D8, levels: null, ratio: 2, bits: 16, unit: 1}
aliases: {size: block}
checks: {unit: unit > 0, bits: bits == int(bits) and 1 <= bits <= 32, ratio: 1 <= ratio <= block}
inputs:
  codes: {rate: fs / block, shape: [block // ratio]}
  peak: {rate: fs / block}
outputs: {y: samples}
blocks:
  factor: {type: constant, value: unit / 2^(bits - 1)}
  values: {type: multiply, in: [factor, peak, codes]}
  filled: {type: pad, after: block - block // ratio, in: values}
  idwt: {type: idwt, wavelet: wavelet, levels: levels, in: filled}
  samples: {type: unframe, in: idwt}
