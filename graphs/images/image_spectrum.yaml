description: >-
  The amplitude spectrum of a picture, |X| / (rows columns), with DC at the top left. y is that
  rescaled to 0..255, times `boost` and clipped; a photograph needs a boost of 100 or more.
defaults: {samples: 1, picture: gray}
params: {boost: 1, centered: false, rows: 200, columns: 200}
checks: {boost: boost > 0, centered: [true, false]}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: limit, amplitude: amplitude}
show: {y: {as: image, range: [0, 255]}, amplitude: hidden}
blocks:
  scene: {type: scene, subject: rectangle, rows: rows, columns: columns}
  fft: {type: fft, axis: [0, 1], in: x}
  size: {type: abs, in: fft}
  amplitude: {type: gain, value: 1 / (rows * columns), in: size}
  rescale: {type: level_adjust, top: 255 * boost, in: amplitude}
  turn_rows: {type: permute, order: range(rows) - centered * (rows // 2), in: rescale}
  turn_lines: {type: permute, order: range(columns) - centered * (columns // 2), axis: 1, in: turn_rows}
  limit: {type: clip, low: 0, high: 255, in: turn_lines}
