description: >-
  Smooths a signal with the weights 1/4, 1/2 and 1/4. Centred on the present sample it would need a
  future one, so it answers one sample late. Its taps are symmetric, so every frequency has that
  same delay; `late` is the input delayed to match.
defaults: {samples: 40}
inputs:
  x: {default: pulses}
outputs: {y: sum, late: x1}
show:
  x: {label: Input}
  late: {label: "The input, one sample late"}
  y: {label: "Smoothed: its edges are centred on those of the late input"}
blocks:
  x1:     {type: delay, in: x}
  x2:     {type: delay, in: x1}
  ahead:  {type: gain, value: 0.25, in: x}
  centre: {type: gain, value: 0.5, in: x1}
  behind: {type: gain, value: 0.25, in: x2}
  sum:    {type: add, in: [ahead, centre, behind]}
  pulses: {type: pulse, frequency: fs / 16, phase: pi}
