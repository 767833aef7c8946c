description: >-
  A compressor, which turns loud passages down. Above `threshold`, the peak level rises by only 1 dB
  for each `ratio` dB at the input. `makeup` is a gain in dB after that, and `attack` and `release`
  are time constants in seconds. With `link`, the loudest channel sets the gain of all, so that the
  stereo image stays in its place.
defaults: {fs: 48000, duration: 0.6}
params: {threshold: -20, ratio: 4, attack: 0.005, release: 0.05, makeup: 0, link: true, channels: 1}
checks: {ratio: ratio >= 1, attack: attack > 0, release: release > 0}
controls:
  threshold: {range: [-60, 0], unit: dB}
  ratio: {range: [1, 20], scale: log}
  attack: {range: [0.0001, 0.1], scale: log, unit: s}
  release: {range: [0.01, 1], scale: log, unit: s}
  makeup: {range: [0, 24], unit: dB}
inputs: {x: {shape: [channels], default: burst}}
outputs: [y]
show:
  x: {label: Input, spectrum: false, close_up: false, guides: {threshold: 10^(threshold / 20)}}
  reduction: {label: The gain reduction, unit: dB, spectrum: false, close_up: false}
  y: {label: Output, spectrum: false, close_up: false, same_scale: x}
measures: {most_reduction: peak(reduction)}
blocks:
  burst:     sine(frequency=1000, amplitude=1 / (1 + range(channels)) if channels > 1 else 1) * (1 if 0.1 <= t < 0.3 else 0.05)
  loudest:   largest(abs(x)) if link and channels > 1 else x
  level:     {type: envelope_follower, attack: 0, release: release, in: loudest}
  excess:    max(decibels(level, floor=-120) - threshold, 0)
  reduction: one_pole((1 - 1/ratio) * excess, pole=exp(-1 / (attack * fs)))
  y:         x * 10^((makeup - reduction) / 20)
