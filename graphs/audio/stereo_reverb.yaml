description: >-
  A stereo reverb of eight combs and four allpasses a side, with the delays of Freeverb. Low notes
  fall by 60 dB in `seconds`, and `damping` makes high ones fall sooner. The right side's delays are
  a little longer, so the two tails differ.
defaults: {fs: 44100, duration: 1}
params: {seconds: 1.2, damping: 0.3, mix: 0.3}
checks: {seconds: seconds > 0, damping: 0 <= damping < 1}
controls:
  seconds: {range: [0.2, 10], scale: log, unit: s}
  damping: [0, 0.9]
  mix: [0, 1]
inputs: {x: {shape: [2], default: clap}}
outputs: [y]
show:
  x: {label: Input, spectrum: false}
  decay: {signal: y, as: learning_curve, label: The level of the output}
  y: {as: spectrogram, label: "Output: high notes die first", size: 512}
blocks:
  clap:  noise(std=0.2, shape=[2]) * exponential(decay=200)
  mono:  (x[0] + x[1]) / 2
  tanks: {type: tank, for: {extra: [0, 23]}, spread: extra, seconds: seconds, damping: damping, in: mono}
  y:     (1 - mix) * x + mix * tanks
graphs:
  tank:
    # The delays are counted in samples at 44.1 kHz, and scaled to the rate.
    params: {spread: 0, seconds: 1.2, damping: 0.3}
    inputs: [x]
    outputs: {y: allpasses}
    blocks:
      combs:
        formula: (x + 10^(-3 * d / (seconds * fs)) * one_pole(combs, pole=damping))[n - d]
        for: {d: "round(([1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617] + spread) * fs / 44100)"}
      allpasses:
        type: allpass
        length: d
        for: {d: "round(([556, 441, 341, 225] + spread) * fs / 44100)"}
        chain: true
        in: sum(combs) / 4
