# A version 1 graph file that uses every key. It must load and give the same samples for ever,
# so add to the format in another file, and never change this one.
flowdsp: 1
name: every key
description: >
  A frozen example.
fs: 8e3
oversample: 4
defaults: {fs: 8000, duration: 1, samples: 6}
params:
  decay: 0.5
  seconds: 2 / fs
  taps: [1, -decay]
  on: yes
  word: {bits: 8, frac: 2, rounding: floor, overflow: wrap}
  mode: plain
checks:
  decay: abs(decay) < 1
  mode: [plain, doubled]
inputs:
  x: {default: kick, label: Signal, at: [0, 0]}
  pair: {rate: fs / 2, shape: [2], default: both}
outputs:
  y: sum
  shaped: fir
  nested: split.high
  fixed: coarse
  pair: pair
  sampled: sampler
show:
  y: {as: waveform, label: Echo}
  pair: last
measures: {energy: "sum(y * y)"}
blocks:
  kick: {type: impulse, amplitude: 2^3}
  both: {type: constant, value: [1, 2], rate: fs / 2}
  sum: {type: add, in: [x, -back], label: Σ, at: [1, 0]}
  line: {type: delay, length: round(seconds * fs), in: sum}
  back: &gain {type: gain, value: decay, in: line}
  scaled: {<<: *gain, value: "2 if mode == 'doubled' else max(1, 0.5)", in: x}
  fir: {type: filter, b: taps, structure: transversal, in: scaled}
  third: {type: parts/scale.yaml, factor: 0.3, in: {x: x}}
  coarse: {type: quantize, format: word, in: third}
  split: {type: halves, in: total}
  total: {type: accumulator, in: x, format: float32}
  level: {type: constant, value: 3, analog: true}
  sampler: {type: sample_hold, in: level}
graphs:
  halves:
    inputs: [x]
    outputs: {low: x, high: change}
    blocks:
      old: {type: delay, initial: [1], in: x}
      change: {type: add, in: [x, -old]}
