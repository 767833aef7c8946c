description: A video of `frames` frames that begins as the picture a and ends as the picture b.
defaults: {samples: 1}
params: {frames: 6, rows: 96, columns: 128}
checks: {frames: frames == int(frames) and frames >= 2}
inputs:
  a: {shape: [rows, columns], default: scene}
  b: {shape: [rows, columns], default: bars}
outputs: {y: sum}
show:
  a: {plot: false}
  b: {plot: false}
  y: {as: image, frames: 6, label: From a to b}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  bars: {type: scene, subject: bars, rows: rows, columns: columns}
  hold_a: {type: repeat, factor: frames, in: a}
  hold_b: {type: repeat, factor: frames, in: b}
  falling: {type: sequence, values: 1 - range(frames) / (frames - 1), repeat: true, label: 1 - alpha}
  rising: {type: sequence, values: range(frames) / (frames - 1), repeat: true, label: alpha}
  first: {type: multiply, in: [hold_a, falling]}
  second: {type: multiply, in: [hold_b, rising]}
  sum: {type: add, in: [first, second]}
