description: "Subband decoder: frames with a code for each band to samples."
params: {bits: [10, 6], filter: CQF8, x_max: 1}
checks:
  x_max: x_max > 0
  bits: len(bits) > 1 and log2(len(bits)) % 1 == 0 and min(bits) >= 0 and max(bits) <= 53 and sum(bits % 1) == 0
inputs: {x: {rate: fs / len(bits), shape: [len(bits)]}}
outputs: {y: synthesis}
blocks:
  steps: {type: constant, value: x_max / 2^(bits - 1)}
  values: {type: multiply, in: [x, steps]}
  synthesis: {type: tree_synthesis, filter: filter, levels: log2(len(bits)), packed: true, in: values}
