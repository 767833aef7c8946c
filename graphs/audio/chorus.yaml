description: >-
  A chorus, which makes one player sound like several. It mixes in `voices` copies, whose delays
  swing in turn by `depth` about `seconds`, `speed` times a second. That bends the pitch of each by
  up to 2 pi speed depth of itself, so that they beat.
defaults: {fs: 48000, duration: 1.25}
params: {voices: 3, seconds: 0.02, depth: 0.002, speed: 0.8, mix: 0.5}
checks: {voices: voices >= 1, seconds: 0 < seconds <= 0.05, depth: 0 <= depth <= seconds}
controls:
  voices: {range: [1, 8], step: 1}
  seconds: {range: [0.01, 0.05], unit: s}
  depth: {range: [0, 0.01], unit: s}
  speed: {range: [0.1, 5], scale: log, unit: Hz}
  mix: [0, 1]
inputs: {x: {default: tone}}
outputs: [y]
show:
  x: {label: Input, spectrum: false, close_up: false}
  y: {label: "Output, in which the copies beat", spectrum: false, close_up: false}
blocks:
  tone:   {type: sine, frequency: 1000, amplitude: 0.5}
  copies: {type: voice, for: {k: range(voices)}, phase: 2 * pi * k / voices, seconds: seconds, depth: depth, speed: speed, in: x}
  y:      (1 - mix) * x + mix / voices * sum(copies)
graphs:
  voice:
    params: {phase: 0, seconds: 0.02, depth: 0.002, speed: 0.8}
    inputs: [x]
    outputs: [y]
    blocks:
      length: fs * seconds + sine(frequency=speed, amplitude=fs * depth, phase=phase)
      y:      {type: variable_delay, max_length: 0.1 * fs, interpolation: cubic, in: [x, length]}
