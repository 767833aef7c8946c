description: >-
  The log scale y of floating-point ADPCM, as a mix of a fast factor and a slow one, yl. The fast
  one rules while the codes' statistics change, and round a tone (td) or its end (tr).
inputs: [code, td, tr]
outputs: {y: y, yl: yl}
blocks:
  magnitude: abs(code)
  W: {type: lookup, table: [-0.75, 1.13, 2.56, 4.00, 7.00, 12.38, 22.19, 70.13], in: magnitude}
  push: {type: gain, value: 1/32, in: W}
  fast_leak: {type: gain, value: 31/32, in: y}
  fast_sum: push + fast_leak
  fast: {type: clip, low: 1.06, high: 10, in: fast_sum}
  yu: {type: delay, initial: 1.06, in: fast}
  share: {type: gain, value: 1/64, in: fast}
  slow_leak: {type: gain, value: 63/64, in: yl}
  slow: share + slow_leak
  yl: {type: delay, initial: 1.06, in: slow}
  speed: {type: speed_control, in: [magnitude, y, td, tr]}
  gap: yu - yl
  weighted: gap * speed
  y: weighted + yl
graphs:
  speed_control:
    inputs: [magnitude, y, td, tr]
    outputs: {al: al}
    blocks:
      F: {type: lookup, table: [0, 0, 0, 1, 1, 1, 3, 7], in: magnitude}
      dms: {type: filter, b: [1/32], a: [1, -31/32], format: float64, in: F, label: short mean}
      dml: {type: filter, b: [1/128], a: [1, -127/128], format: float64, in: F, label: long mean}
      gap: dms - dml
      size: abs(gap)
      margin: 1/8 * dml
      changing: size >= margin
      idle: y < 3
      fast: {type: or, in: [changing, idle, td]}
      push: {type: lookup, table: [0, 1/8], in: fast}
      leak: 15/16 * ap
      sum: push + leak
      one: 1
      next: one if tr else sum
      ap: next[n-1]
      al: clip(ap, 0, 1)
