description: >-
  Counts how often a signal crosses a threshold, and gives the pairs of crossings a minute since
  time 0. For an electrocardiogram, that is the heart rate.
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
