description: >-
  Removes a tone in two steps, first at +frequency and then at -frequency, with a complex notch for
  each. `half` is the signal between them, which still holds the tone at -frequency. `y` is what a
  real notch gives.
defaults: {fs: 8000, duration: 0.25}
params: {frequency: 1000, radius: 0.95}
inputs:
  x: {default: tones}
outputs: {y: real, half: positive}
show:
  x: {as: spectrum, label: Input, from: -fs / 2, peaks: 4, range: 60}
  half: {as: spectrum, label: After the complex notch, peaks: 3, range: 60, same_scale: x}
  y:
    {as: spectrum, label: After its conjugate too, from: -fs / 2, peaks: 2, range: 60,
     same_scale: x}
blocks:
  positive: {type: complex_notch, frequency: frequency, radius: radius, in: x}
  negative: {type: complex_notch, frequency: -frequency, radius: radius, in: positive}
  real:     {type: real, in: negative}
  wanted:   {type: sine, frequency: 300, amplitude: 0.4}
  whistle:  {type: sine, frequency: frequency, amplitude: 0.4}
  tones:    {type: add, in: [wanted, whistle]}
