description: >-
  A flanger, which sweeps a comb of notches through the sound. It mixes in a copy whose delay goes
  from `shortest` to `longest` seconds and back, `speed` times a second. The notches lie at the odd
  multiples of 1 / (2 delay), and `feedback` sharpens the peaks between them. The delay is never
  less than 2 samples.
defaults: {fs: 48000, duration: 2}
params: {shortest: 0.0005, longest: 0.002, speed: 0.5, feedback: 0.3, mix: 0.5}
checks:
  shortest: shortest >= 0
  longest: shortest <= longest <= 0.02
  feedback: abs(feedback) < 1
controls:
  shortest: {range: [0.0001, 0.002], unit: s}
  longest: {range: [0.002, 0.02], unit: s}
  speed: {range: [0.05, 5], scale: log, unit: Hz}
  feedback: [-0.9, 0.9]
  mix: [0, 1]
inputs: {x: {default: hiss}}
outputs: [y]
show:
  x: {as: spectrogram, label: Input, size: 1024, upto: 6000, range: 55}
  y: {as: spectrogram, label: "Output, with its moving notches", size: 1024, upto: 6000, range: 55}
blocks:
  hiss:   {type: noise, std: 0.2}
  length: fs * (shortest + longest) / 2 - cosine(frequency=speed, amplitude=fs * (longest - shortest) / 2)
  line:   variable_delay(x + feedback * line, length, min_length=2, max_length=0.02 * fs + 2, interpolation='cubic')
  y:      (1 - mix) * x + mix * line
