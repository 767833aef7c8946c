description: >-
  Raises the contrast of a colour picture by equalizing the histograms of R, G and B separately.
  Equalizing only one of them tints a dark picture toward that colour.
defaults: {samples: 1}
params: {red: true, green: true, blue: true, rows: 96, columns: 128}
checks: {red: [true, false], green: [true, false], blue: [true, false]}
inputs: {x: {shape: [rows, columns, 3], default: dark}}
outputs: {y: choose}
show:
  x: {as: image, label: Original}
  y: {as: image, label: Equalized}
  levels_before: {signal: x, as: histogram, label: before, range: [0, 256], axis: Level}
  levels_after: {signal: y, as: histogram, label: after, over: levels_before}
blocks:
  scene: {type: scene, color: true, rows: rows, columns: columns}
  dark: {type: level_adjust, bottom: 10, top: 110, in: scene}
  planes: {type: split, parts: 3, axis: 2, in: x}
  R: {type: equalize, in: planes.y0}
  G: {type: equalize, in: planes.y1}
  B: {type: equalize, in: planes.y2}
  joined: {type: stack, axis: 2, in: [R, G, B]}
  wanted: {type: constant, value: [red, green, blue]}
  choose: {type: select, in: [wanted, joined, x]}
