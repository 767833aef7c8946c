description: "Subband decoder: frames with a code for each band to samples."
params: {bits: [10, 6], filter: CQF8, x_max: 1}
inputs: {x: {rate: fs / len(bits), shape: [len(bits)]}}
outputs: {y: synthesis}
blocks:
  values: {type: gain, value: x_max / 2^(bits - 1), format: float64, in: x, label: step}
  synthesis: {type: tree_synthesis, filter: filter, levels: log2(len(bits)), packed: true, in: values}
