description: >-
  Interleaves the 4:2:2 planes of chroma_encode into one stream of digital video. The order is Y0
  Cb0 Y1 Cr0 Y2 Cb2 Y3 Cr2 and so on, line after line. A line of odd length repeats its last Y.
params: {rows: 96, columns: 128}
inputs:
  luma: {shape: [rows, columns]}
  chroma: {shape: [rows, ceil(columns / 2), 2]}
outputs: {y: scan}
blocks:
  even: {type: pad_picture, multiple: [1, 2], in: luma}
  lumas: {type: reshape, shape: [-1], in: even}
  chromas: {type: reshape, shape: [-1], in: chroma}
  pairs: {type: stack, axis: 1, in: [lumas, chromas]}
  words: {type: reshape, shape: [-1], in: pairs}
  scan: {type: unframe, in: words}
