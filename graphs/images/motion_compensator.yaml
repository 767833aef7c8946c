description: >-
  Predicts each frame of a video from moved blocks of the one before. The outputs begin with the
  second frame, so two pictures give one prediction.
defaults: {fs: 12.5, samples: 2, picture: gray}
params: {block: 16, search: 16, rows: 96, columns: 128}
aliases: {size: block}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: prediction, difference: difference, residual: residual, vectors: match}
show:
  x: {plot: false}
  reference: {as: image, label: The frame before}
  target: {as: image, label: "This frame, and where each block was"}
  vectors: hidden
  motion: {signal: vectors, as: vectors, over: target}
  y: {as: image, label: The prediction from moved blocks}
  difference: {as: image, range: [-255, 255], label: Error without the vectors}
  residual: {as: image, range: [-255, 255], label: Error with them}
measures:
  mad_before: mean(abs(difference))
  mad_after: mean(abs(residual))
  psnr_db: psnr(target, y)
blocks:
  scene: {type: scene, right: 6, down: 4, rows: rows, columns: columns}
  last: {type: delay, label: one frame, in: x}
  target: {type: advance, length: 1, in: x}
  reference: {type: advance, length: 1, in: last}
  match: {type: block_match, size: block, search: search, in: [target, reference]}
  prediction: {type: motion_compensate, size: block, in: [reference, match]}
  difference: {type: add, in: [target, -reference]}
  residual: {type: add, in: [target, -prediction]}
