description: >-
  Raises the contrast of an indexed picture by changing only its map of colours. Each colour is
  scaled by its equalized luminance over its old one, and clipped; black stays black.
defaults: {samples: 1}
params: {colors: 256, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns, 3], default: dark}}
outputs: {y: rgb, index: palette.index, map: new_map}
show:
  x: {as: image, label: Original}
  y: {as: image, label: With the equalized map}
  index: hidden
  map: hidden
blocks:
  scene: {type: scene, color: true, rows: rows, columns: columns}
  dark: {type: level_adjust, bottom: 10, top: 110, in: scene}
  palette: {type: palette, colors: colors, in: x}
  old_Y: {type: rgb_to_gray, in: palette.map}
  gray: {type: map_pixels, in: [palette.index, old_Y]}
  equalize: {type: equalize, in: gray}
  new_Y: {type: map_pixels, in: [old_Y, equalize.mapping]}
  not_zero: {type: clip, low: 1, high: inf, in: old_Y}
  ratio: {type: divide, in: [new_Y, not_zero]}
  column: {type: reshape, shape: [-1, 1], in: ratio}
  scaled: {type: multiply, in: [palette.map, column]}
  new_map: {type: to_8_bits, in: scaled}
  rgb: {type: map_pixels, in: [palette.index, new_map]}
