description: >-
  Move the levels low..high of each frame to bottom..top, and round. By default low and high are the
  frame's own extremes, which makes it the rescaling for display. A gamma below 1 lightens. A flat
  picture becomes bottom.
params: {bottom: 0, top: 255, gamma: 1, low: null, high: null, rows: 96, columns: 128}
checks: {gamma: gamma > 0, high: high == null or low == null or high > low}
inputs: {x: {shape: [rows, columns]}}
outputs: {y: whole}
blocks:
  least: smallest(x)
  most: largest(x)
  L: {type: clip, low: -inf if low == null else low, high: inf if low == null else low, in: least}
  H: {type: clip, low: -inf if high == null else high, high: inf if high == null else high, in: most}
  capped: min(x, H)
  above: capped - L
  within: {type: clip, low: 0, high: inf, in: above}
  span: H - L
  not_zero: {type: clip, low: 1e-300, high: inf, in: span}
  share: within / not_zero
  curve: {type: power, exponent: gamma, in: share}
  spread: {type: gain, value: top - bottom, in: curve}
  base: {type: constant, value: bottom}
  lifted: spread + base
  whole: {type: round_halves, in: lifted}
