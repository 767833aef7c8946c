description: >-
  A reverb that plays stereo sound through the impulse response `h` of a room, which is one list or
  two. The stand-in for a measured one is noise that falls by 60 dB in `seconds`. The response is
  scaled to an energy of 1 a side, so its own level does not matter.
defaults: {fs: 16000, duration: 0.5}
params:
  mix: 0.3
  seconds: 0.5
  # The sine and the cosine of the cubes serve as two unrelated noises.
  h: >-
    [sin(range(round(seconds * fs))^3), cos(range(round(seconds * fs))^3)]
    * 10^(-3 * range(round(seconds * fs)) / (seconds * fs))
checks: {seconds: 0.01 <= seconds <= 3}
controls:
  mix: [0, 1]
  seconds: {range: [0.1, 3], scale: log, unit: s}
inputs: {x: {shape: [2], default: clap}}
outputs: [y]
show:
  x: {label: Input, spectrum: false}
  y: {label: Output, spectrum: false}
  decay:
    {signal: y, as: learning_curve, label: "The level of the output, whose tail falls evenly in dB"}
blocks:
  clap: noise(std=0.2, shape=[2]) * exponential(decay=200)
  room: {type: convolve, h: h / sqrt(sum(h^2) / (2 if len(h) == 2 else 1)), in: x}
  y:    (1 - mix) * x + mix * room
