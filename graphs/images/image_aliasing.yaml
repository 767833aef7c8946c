description: >-
  Shrinks a picture by keeping every `factor`-th row and column, with and without a lowpass first.
  Without it, detail that is too fine for the new grid folds into coarse patterns that were never
  there. With it, that detail fades to grey.
defaults: {samples: 1}
params: {factor: 4, sigma: 0.6 * factor, rows: 192, columns: 192}
checks: {factor: 1 <= factor <= 8}
inputs: {x: {shape: [rows, columns], default: rings}}
outputs: {aliased: aliased, y: levels}
show:
  x: {as: image, label: The original}
  aliased: {as: image, label: Shrunk without a lowpass}
  y: {as: image, label: Shrunk after a lowpass}
blocks:
  rings:       {type: scene, subject: rings, rows: rows, columns: columns}
  plain_rows:  {type: slice, stride: factor, in: x}
  aliased:     {type: slice, stride: factor, axis: 1, in: plain_rows}
  lowpass:     {type: filter2d, kernel: gaussian, size: 4 * factor + 1, sigma: sigma, border: reflect,
                in: x}
  smooth_rows: {type: slice, stride: factor, in: lowpass}
  smooth:      {type: slice, stride: factor, axis: 1, in: smooth_rows}
  levels:      {type: to_8_bits, in: smooth}
