description: >-
  Counts the crossings of a threshold, and gives their pairs a minute since time 0. This is how Tan
  & Jiang, section 8.9, measure a heart rate.
params: {threshold: 0.5}
inputs: [x]
outputs: {crossings: total, per_minute: rate}
blocks:
  above:   {type: compare, threshold: threshold, in: x}
  before:  {type: delay, in: above}
  differs: {type: compare, test: "!=", in: [above, before]}
  started: {type: step, start: 1}
  crossed: {type: multiply, in: [differs, started]}
  total:   {type: accumulator, in: crossed}
  samples: {type: ramp, start: -1}
  scaled:  {type: gain, value: 30 * fs, in: total}
  rate:    {type: divide, in: [scaled, samples]}
