description: Sends each frame as two fields, lines 1, 3, 5 and then lines 2, 4, 6, and weaves them again.
defaults: {fs: 25, samples: 2}
params: {rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {fields: send, y: crop}
show:
  x: {as: image, label: Original}
  fields: {as: image, label: Fields}
  y: {as: image, label: Woven again}
blocks:
  scene: {type: scene, right: 8, rows: rows, columns: columns}
  even: {type: pad_picture, multiple: [2, 1], in: x}
  first: {type: slice, stride: 2, in: even}
  second: {type: slice, start: 1, stride: 2, in: even}
  send: {type: commutator, in: [first, second]}
  receive: {type: distributor, branches: 2, in: send}
  weave: {type: stack, axis: 1, in: [receive.y0, receive.y1]}
  lines: {type: reshape, shape: [-1, columns], in: weave}
  crop: {type: slice, stop: rows, in: lines}
