description: >-
  JPEG-style encoder of one plane, to a bit string in `bytes` and its length in `bits`. It has no
  level shift and no Huffman code, so the bytes are not a JPEG file.
defaults: {picture: gray}
params: {table: luminance, scale: 1, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns]}}
outputs: {bytes: code.bytes, bits: code.bits}
blocks:
  tiles: {type: tiles, size: 8, in: x}
  dct: {type: dct, axis: [2, 3], orthonormal: true, in: tiles}
  whole: {type: round_halves, in: dct}
  steps: {type: jpeg_table, table: table, scale: scale}
  divided: {type: divide, in: [whole, steps]}
  quantized: {type: round_halves, in: divided}
  zigzag: {type: zigzag, in: quantized}
  dc: {type: slice, stop: 1, axis: 1, in: zigzag}
  shifted: {type: pad, before: 1, in: dc}
  dc_before: {type: slice, stop: -1, in: shifted}
  difference: {type: add, in: [dc, -dc_before]}
  ac: {type: slice, start: 1, axis: 1, in: zigzag}
  rows: {type: join, axis: 1, in: [difference, ac]}
  code: {type: jpeg_pack, in: rows}
