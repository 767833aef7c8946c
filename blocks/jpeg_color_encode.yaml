description: JPEG-style encoder of RGB, to a bit string for each plane of YIQ, YUV or YCbCr.
params: {space: yiq, scale: 1, rows: 96, columns: 128}
checks: {space: [yiq, yuv, ycbcr]}
inputs: {x: {shape: [rows, columns, 3]}}
outputs: {bytes: strings, bits: total}
blocks:
  convert:
    type: color_matrix
    matrix: "'rgb_to_yiq' if space == 'yiq' else 'rgb_to_yuv' if space == 'yuv' else 'rgb_to_ycbcr'"
    in: x
  planes: {type: split, parts: 3, axis: 2, in: convert}
  luma: {type: jpeg_encode, table: luminance, scale: scale, in: planes.y0}
  chroma1: {type: jpeg_encode, table: chrominance, scale: scale, in: planes.y1}
  chroma2: {type: jpeg_encode, table: chrominance, scale: scale, in: planes.y2}
  strings: {type: stack, in: [luma.bytes, chroma1.bytes, chroma2.bytes]}
  total: {type: add, in: [luma.bits, chroma1.bits, chroma2.bits]}
