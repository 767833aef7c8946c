description: The decoder for video_encode, which adds the decoded residual to its moved last picture.
params: {rows: 96, columns: 128, block: 16, step: 16, length: 185 * ceil(rows / 8) * ceil(columns / 8)}
aliases: {size: block, byte_count: length}
inputs:
  bytes: {shape: [length]}
  vectors: {shape: [ceil(rows / block), ceil(columns / block), 2]}
outputs: {y: decoded}
blocks:
  decode: {type: jpeg_unpack, count: ceil(rows / 8) * ceil(columns / 8), in: bytes}
  quantized: {type: zigzag, inverse: true, in: decode}
  scaled: {type: gain, value: step, in: quantized}
  idct: {type: idct, axis: [1, 2], orthonormal: true, in: scaled}
  correction: {type: untile, rows: rows, columns: columns, in: idct}
  prediction: {type: motion_compensate, size: block, in: [last, vectors]}
  sum: {type: add, in: [prediction, correction]}
  decoded: {type: to_8_bits, in: sum}
  last: {type: delay, label: one frame, in: decoded}
