description: >-
  Reduces a picture to a map of `colors` colours and an index for each pixel. From those it rebuilds
  the picture in colour and in grey.
defaults: {samples: 1}
params: {colors: 256, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns, 3], default: scene}}
outputs: {y: rgb, gray: gray, index: palette.index, map: palette.map}
show:
  x: {as: image, label: Original}
  index: {as: image, label: Each pixel's index}
  y: {as: image, label: Through the map}
  gray: {as: image, label: Through a grey map}
  map: hidden
measures:
  psnr_db: psnr(x, y)
  bytes: ceil(rows * columns * ceil(log2(colors)) / 8) + 3 * colors
blocks:
  scene: {type: scene, color: true, rows: rows, columns: columns}
  palette: {type: palette, colors: colors, in: x}
  rgb: {type: map_pixels, in: [palette.index, palette.map]}
  gray_map: {type: rgb_to_gray, in: palette.map}
  gray: {type: map_pixels, in: [palette.index, gray_map]}
