description: >-
  Wavelet encoder: it keeps the coarsest 1/ratio of each block's DWT, as codes. The step is
  peak / 2^(bits - 1), where `peak` is the largest magnitude, rounded to whole `unit`s. With
  `scaled` false the step is one unit.
params: {block: 1024, wavelet: D8, levels: null, ratio: 2, bits: 16, scaled: true, unit: 1}
aliases: {size: block}
checks:
  unit: unit > 0
  bits: bits == int(bits) and 1 <= bits <= 32
  ratio: 1 <= ratio <= block
  scaled: [true, false]
inputs: [x]
outputs: {codes: kept, peak: peak}
blocks:
  blocks: {type: frame, size: block, in: x}
  dwt: {type: dwt, wavelet: wavelet, levels: levels, in: blocks}
  units: {type: gain, value: 1 / unit, in: dwt}
  size: {type: abs, in: units}
  largest: {type: largest, in: size}
  peak:
    type: clip
    low: 1 if scaled else 2^(bits - 1)
    high: inf if scaled else 2^(bits - 1)
    format: int64
    in: largest
  fraction: {type: divide, in: [units, peak]}
  codes: {type: gain, value: 2^(bits - 1), format: int64, in: fraction}
  kept: {type: slice, stop: block // ratio, in: codes}
