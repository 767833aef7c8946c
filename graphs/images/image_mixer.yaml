description: Blends two pictures or videos of one size, y = (1 - alpha) a + alpha b.
defaults: {samples: 1}
params: {alpha: 0.5, rows: 96, columns: 128}
checks: {alpha: 0 <= alpha <= 1}
inputs:
  a: {shape: [rows, columns], default: scene}
  b: {shape: [rows, columns], default: bars}
outputs: {y: sum}
show:
  a: {as: image, label: Picture a}
  b: {as: image, label: Picture b}
  y: {as: image, label: The blend}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  bars: {type: scene, subject: bars, rows: rows, columns: columns}
  first: {type: gain, value: 1 - alpha, in: a}
  second: {type: gain, value: alpha, in: b}
  sum: {type: add, in: [first, second]}
