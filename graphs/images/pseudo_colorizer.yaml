description: Colours a grey picture by three sine tables, in which level 60 is red and level 10 blue.
defaults: {samples: 1, picture: gray}
params: {period: [304, 804, 304], phase: [0, 60, 60], rows: 96, columns: 128}
inputs: {x: {shape: [rows, columns], default: scene}}
outputs: {y: tables}
show:
  x: {as: image, label: Original}
  y: {as: image, range: [0, 1], label: A colour for each grey level}
blocks:
  scene: {type: scene, rows: rows, columns: columns}
  tables: {type: pseudo_color, period: period, phase: phase, in: x}
