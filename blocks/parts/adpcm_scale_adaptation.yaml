description: >-
  The log scale y of floating-point ADPCM, as a mix of a fast factor and a slow one, yl. The fast
  one rules while the codes' statistics change, and round a tone (td) or its end (tr).
inputs: [code, td, tr]
outputs: {y: y, yl: yl}
blocks:
  magnitude: {type: abs, in: code}
  W: {type: lookup, table: [-0.75, 1.13, 2.56, 4.00, 7.00, 12.38, 22.19, 70.13], in: magnitude}
  push: {type: gain, value: 1/32, in: W}
  fast_leak: {type: gain, value: 31/32, in: y}
  fast_sum: {type: add, in: [push, fast_leak]}
  fast: {type: clip, low: 1.06, high: 10, in: fast_sum}
  yu: {type: delay, initial: 1.06, in: fast}
  share: {type: gain, value: 1/64, in: fast}
  slow_leak: {type: gain, value: 63/64, in: yl}
  slow: {type: add, in: [share, slow_leak]}
  yl: {type: delay, initial: 1.06, in: slow}
  speed: {type: speed_control, in: [magnitude, y, td, tr]}
  gap: {type: add, in: [yu, -yl]}
  weighted: {type: multiply, in: [gap, speed]}
  y: {type: add, in: [weighted, yl]}
graphs:
  speed_control:
    inputs: [magnitude, y, td, tr]
    outputs: {al: al}
    blocks:
      F: {type: lookup, table: [0, 0, 0, 1, 1, 1, 3, 7], in: magnitude}
      dms: {type: filter, b: [1/32], a: [1, -31/32], format: float64, in: F, label: short mean}
      dml: {type: filter, b: [1/128], a: [1, -127/128], format: float64, in: F, label: long mean}
      gap: {type: add, in: [dms, -dml]}
      size: {type: abs, in: gap}
      margin: {type: gain, value: 1/8, in: dml}
      changing: {type: compare, test: ">=", in: [size, margin]}
      idle: {type: compare, test: "<", threshold: 3, in: y}
      fast: {type: or, in: [changing, idle, td]}
      push: {type: lookup, table: [0, 1/8], in: fast}
      leak: {type: gain, value: 15/16, in: ap}
      sum: {type: add, in: [push, leak]}
      one: {type: constant, value: 1}
      next: {type: select, in: [tr, one, sum]}
      ap: {type: delay, in: next}
      al: {type: clip, low: 0, high: 1, in: ap}
