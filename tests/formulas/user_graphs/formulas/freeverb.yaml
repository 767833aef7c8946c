params: {room: 0.84, damp: 0.2, wet: 0.33, dry: 0.7}
inputs: {x: {shape: [2]}}
outputs: [y]
blocks:
  mono:  0.015 * (x[0] + x[1])
  tanks: {type: tank, for: {s: [0, 23]}, spread: s, room: room, damp: damp, in: mono}
  y:     3*wet*tanks + dry*x
graphs:
  tank:
    params: {spread: 0, room: 0.84, damp: 0.2}
    inputs: [x]
    outputs: {y: allpasses}
    blocks:
      combs:
        formula: (x + room * one_pole(combs, pole=damp))[n - (d + spread)]
        for: {d: [1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617]}
      allpasses: {type: ap, for: {d: [556, 441, 341, 225]}, length: d + spread, chain: true, in: sum(combs)}
    graphs:
      ap:
        params: {length: 556}
        inputs: [x]
        outputs: {y: line - x}
        blocks:
          line: (x + 0.5*line)[n - length]
