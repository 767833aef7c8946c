description: >-
  A predictive video encoder. It sends motion vectors, and the JPEG-style code of what the moved
  last picture, as the decoder has it, leaves unexplained. `bits` counts both.
defaults: {picture: gray}
params: {rows: 96, columns: 128, block: 16, search: 16, step: 16}
aliases: {size: block}
inputs: {x: {shape: [rows, columns]}}
outputs: {bytes: code.bytes, vectors: match, bits: total}
blocks:
  match: {type: block_match, size: block, search: search, in: [x, last]}
  prediction: {type: motion_compensate, size: block, in: [last, match]}
  residual: {type: add, in: [x, -prediction]}
  tiles: {type: tiles, size: 8, in: residual}
  dct: {type: dct, axis: [2, 3], orthonormal: true, in: tiles}
  divided: {type: gain, value: 1 / step, in: dct}
  quantized: {type: round, in: divided}
  scaled: {type: gain, value: step, in: quantized}
  idct: {type: idct, axis: [2, 3], orthonormal: true, in: scaled}
  correction: {type: untile, rows: rows, columns: columns, in: idct}
  sum: {type: add, in: [prediction, correction]}
  decoded: {type: to_8_bits, in: sum}
  last: {type: delay, label: one frame, in: decoded}
  zigzag: {type: zigzag, in: quantized}
  code: {type: jpeg_pack, in: zigzag}
  vector_bits:
    type: constant
    value: 2 * ceil(log2(2 * search + 1)) * ceil(rows / block) * ceil(columns / block)
  total: {type: add, in: [code.bits, vector_bits]}
