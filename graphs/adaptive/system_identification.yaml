description: >
  Learns an FIR model w of a plant from its input x and its output d.
  The model is right only at the frequencies that x holds. By default x is three sines, plus white
  noise if `noise` is above 0, and the plant b, a is a Butterworth bandpass from 1400 to 1600 Hz.
defaults: {fs: 8000, samples: 801}
params:
  algorithm: lms
  taps: 21
  mu: 0.01
  forgetting: 0.96
  b: [0.005543, 0, -0.011085, 0, 0.005543]
  a: [1, -1.450491, 2.306075, -1.297561, 0.800803]
  tones: [500, 1500, 2500]
  phases: [pi / 2, 0, 3 * pi / 4]
  amplitude: 1
  noise: 0
checks:
  tones: {if: len(tones) > 3, warn: only the first three are used}
  phases: {if: len(phases) > 3, warn: only the first three are used}
inputs:
  x: {default: stimulus}
  d: {default: plant}
outputs: {y: model.y, e: model.e, w: model.w}
show:
  x: {as: spectrum, label: The stimulus, style: stems, range: 60, peaks: 3}
  d: {label: plant, stop: 120 / fs, style: line, spectrum: false}
  y: {label: model, over: d, style: line}
  e: {as: learning_curve, label: The error of the model}
  w: {as: frames, label: The weights, unit: Weight, axis: Tap}
measures:
  late_error: peak(e, len(e) // 2)
blocks:
  first: {type: sine, frequency: "tones[0]", phase: "phases[0]", amplitude: amplitude}
  second: {type: sine, frequency: "tones[1]", phase: "phases[1]", amplitude: amplitude}
  third: {type: sine, frequency: "tones[2]", phase: "phases[2]", amplitude: amplitude}
  noise: {type: noise, std: noise}
  stimulus: {type: add, in: [first, second, third, noise]}
  plant: {type: filter, b: b, a: a, in: x}
  model:
    {type: adaptive_filter, algorithm: algorithm, taps: taps, mu: mu, forgetting: forgetting,
     in: {x: x, d: d}}
