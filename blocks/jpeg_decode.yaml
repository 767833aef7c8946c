description: >-
  JPEG-style decoder, from the bytes of jpeg_encode to one plane of rows x columns. The plane is not
  rounded, as it may be a signed one.
params: {rows: 96, columns: 128, table: luminance, scale: 1, length: 185 * ceil(rows / 8) * ceil(columns / 8)}
aliases: {byte_count: length}
inputs: {bytes: {shape: [length]}}
outputs: {y: picture}
blocks:
  decode: {type: jpeg_unpack, count: ceil(rows / 8) * ceil(columns / 8), in: bytes}
  parts: {type: split, sizes: [1, 63], axis: 1, in: decode}
  dc: {type: running_sum, in: parts.y0}
  column: {type: reshape, shape: [-1, 1], in: dc}
  zigzag: {type: join, axis: 1, in: [column, parts.y1]}
  quantized: {type: zigzag, inverse: true, in: zigzag}
  steps: {type: jpeg_table, table: table, scale: scale}
  scaled: {type: multiply, in: [quantized, steps]}
  idct: {type: idct, axis: [1, 2], orthonormal: true, in: scaled}
  picture: {type: untile, rows: rows, columns: columns, in: idct}
