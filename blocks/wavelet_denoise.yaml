description: >-
  Zero the wavelet coefficients that are smaller than `threshold`, block by block. With `soft` the
  others shrink by as much. About three times the noise's standard deviation works well.
params: {threshold: 0.03, soft: false, block: 1024, wavelet: D8, levels: null}
aliases: {size: block}
checks: {threshold: threshold >= 0, soft: [true, false]}
inputs: [x]
outputs: {y: samples}
blocks:
  blocks: {type: frame, size: block, in: x}
  dwt: {type: dwt, wavelet: wavelet, levels: levels, in: blocks}
  kept: {type: threshold, level: threshold, shrink: threshold if soft else 0, in: dwt}
  idwt: {type: idwt, wavelet: wavelet, levels: levels, in: kept}
  samples: {type: unframe, in: idwt}
graphs:
  threshold:
    params: {level: 0, shrink: 0}
    inputs: [x]
    outputs: {y: kept}
    blocks:
      size: abs(x)
      large: size >= level
      excess: clip(x, -shrink, shrink)
      shrunk: x - excess
      kept: large * shrunk
