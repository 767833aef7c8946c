description: >-
  Predicts each frame of a video from moved blocks of the one before. The first has only black before
  it, and is left out of the measures.
defaults: {fs: 12.5, samples: 2, picture: gray}
params: {block: 16, search: 16, rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: prediction, difference: difference, residual: residual, vectors: match}
show:
  y: image
  difference: {as: image, range: [-255, 255]}
  residual: {as: image, range: [-255, 255]}
  vectors: hidden
measures:
  mad_before: mean(abs(difference), skip=1)
  mad_after: mean(abs(residual), skip=1)
  psnr_db: psnr(x, y, skip=1)
blocks:
  scene: {type: scene, right: 6, down: 4, rows: rows, columns: columns}
  last: {type: delay, label: one frame, in: x}
  match: {type: block_match, size: block, search: search, in: [x, last]}
  prediction: {type: motion_compensate, size: block, in: [last, match]}
  difference: {type: add, in: [x, -last]}
  residual: {type: add, in: [x, -prediction]}
