description: >-
  A plucked string, after Karplus and Strong. A burst of noise goes round a loop of one period, and
  loses its high harmonics first. The fundamental, at `frequency` Hz, falls by 60 dB in `seconds`;
  that of a high note may fall sooner.
defaults: {fs: 44100, duration: 1}
params:
  frequency: 440
  seconds: 2
  # The loop's delay is made of whole samples, half a sample in the mean, and a fraction in the allpass.
  whole: floor(fs / frequency - 0.6)
  fraction: fs / frequency - 0.5 - whole
checks: {frequency: 0 < frequency <= fs / 5, seconds: seconds > 0}
controls:
  frequency: {range: [40, 1600], scale: log, unit: Hz}
  seconds: {range: [0.1, 10], scale: log, unit: s}
inputs: {x: {default: pluck}}
outputs: [y]
show:
  x: hidden
  y: {as: spectrogram, label: The high harmonics die first, size: 1024, upto: 10000}
blocks:
  burst:  uniform_noise(low=-0.3, high=0.3) * (n < whole)
  # The string is plucked a seventh of the way along, which also leaves no DC to go round the loop.
  pluck:  burst - burst[n - ceil(whole / 7)]
  line:   {type: delay, length: whole, in: y}
  mellow: (line + line[n-1]) / 2
  tuned:
    type: allpass
    gain: sin(pi * frequency / fs * (fraction - 1)) / sin(pi * frequency / fs * (fraction + 1))
    in: mellow
  # The gain makes up for what the mean takes from the fundamental, but must stay below 1.
  y: x + min(10^(-3 / (frequency * seconds)) / cos(pi * frequency / fs), 0.9999) * tuned
