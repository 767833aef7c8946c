description: >-
  Wavelet encoder of a picture, to codes round(2^(bits - 1) w / scale) for the bands in `keep`. The
  scale is the largest |w| of all bands, and `kept` counts the codes that are sent.
defaults: {picture: gray}
params: {wavelet: D16, levels: 1, bits: 8, keep: LL, rows: 96, columns: 128}
checks: {bits: bits == int(bits) and 2 <= bits <= 48, levels: levels == int(levels) and 1 <= levels <= 12}
inputs: {x: {shape: [rows, columns]}}
outputs: {codes: bands.y, scale: scale, kept: bands.kept}
blocks:
  fill: {type: pad_picture, multiple: 2^levels, in: x}
  dwt: {type: dwt, wavelet: wavelet, levels: levels, axis: [1, 0], in: fill}
  size: {type: abs, in: dwt}
  peak: {type: largest, in: size}
  scale: {type: clip, low: 1e-300, high: inf, in: peak}
  spread: {type: gain, value: 2^(bits - 1), in: dwt}
  divided: {type: divide, in: [spread, scale]}
  whole: {type: round_halves, in: divided}
  bands: {type: wavelet_bands, keep: keep, levels: levels, in: whole}
