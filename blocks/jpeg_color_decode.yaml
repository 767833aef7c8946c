description: JPEG-style decoder, from the bytes of jpeg_color_encode to RGB in 8 bits.
params: {rows: 96, columns: 128, space: yiq, scale: 1, length: 185 * ceil(rows / 8) * ceil(columns / 8)}
aliases: {byte_count: length}
checks: {space: [yiq, yuv, ycbcr]}
inputs: {bytes: {shape: [3, length]}}
outputs: {y: levels}
blocks:
  strings: {type: split, parts: 3, in: bytes}
  luma: {type: jpeg_decode, table: luminance, scale: scale, rows: rows, columns: columns, in: strings.y0}
  chroma1: {type: jpeg_decode, table: chrominance, scale: scale, rows: rows, columns: columns, in: strings.y1}
  chroma2: {type: jpeg_decode, table: chrominance, scale: scale, rows: rows, columns: columns, in: strings.y2}
  planes: {type: stack, axis: 2, in: [luma, chroma1, chroma2]}
  convert:
    type: color_matrix
    matrix: "'yiq_to_rgb' if space == 'yiq' else 'yuv_to_rgb' if space == 'yuv' else 'ycbcr_to_rgb'"
    in: planes
  levels: {type: to_8_bits, in: convert}
