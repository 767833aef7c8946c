description: >-
  Computes the amplitude spectrum of a picture, |X| / (rows columns). `linear` is that rescaled to
  0..255, times `boost` and clipped; y shows the top `span` dB of it. The outputs have DC at the top
  left unless `centered` is true, and the plot always has it in the middle.
defaults: {samples: 1, picture: gray}
params: {boost: 1, span: 100, centered: false, rows: 200, columns: 200}
checks: {boost: boost > 0, span: 0 < span <= 300, centered: [true, false]}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {linear: limit, y: grays, amplitude: amplitude}
show:
  x: {as: image, label: Original}
  linear:
    {as: image, range: [0, 255], centered: not centered, label: "Its spectrum, DC in the middle"}
  y: {as: image, range: [0, 255], centered: not centered, label: The same in dB}
  amplitude: hidden
blocks:
  scene: {type: scene, subject: rectangle, rows: rows, columns: columns}
  fft: {type: fft, axis: [0, 1], in: x}
  size: {type: abs, in: fft}
  turn_rows: {type: permute, indices: range(rows) - centered * (rows // 2), in: size}
  turn_lines: {type: permute, indices: range(columns) - centered * (columns // 2), axis: 1, in: turn_rows}
  amplitude: {type: gain, value: 1 / (rows * columns), in: turn_lines}
  rescale: {type: level_adjust, top: 255 * boost, in: amplitude}
  limit: {type: clip, low: 0, high: 255, in: rescale}
  peak: {type: largest, in: amplitude}
  not_zero: {type: clip, low: 1e-300, high: inf, in: peak}
  share: {type: divide, in: [amplitude, not_zero]}
  floor: {type: clip, low: 10^(-span / 20), high: 1, in: share}
  level: {type: decibels, in: floor}
  grays: {type: level_adjust, low: -span, high: 0, in: level}
