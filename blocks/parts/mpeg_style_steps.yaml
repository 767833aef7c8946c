description: >-
  The step and the top code of each line of mpeg_style_encode. A band of b bits has 2^b - 1 midtread
  levels across plus and minus its scale factor.
params: {edges: 12 * range(33)}
inputs: {scales: {shape: [len(edges) - 1]}, bits: {shape: [len(edges) - 1]}}
outputs: {step: steps, top: tops}
blocks:
  factor: {type: lookup, table: 8 * 2^(-range(64) / 3), in: scales}
  half_levels: {type: lookup, table: "concat(0.5, 2^range(16) - 0.5)", in: bits}
  step: {type: divide, in: [factor, half_levels]}
  top: {type: floor, in: half_levels}
  steps: {type: band_values, edges: edges, in: step}
  tops: {type: band_values, edges: edges, in: top}
