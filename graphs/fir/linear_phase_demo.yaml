description: >-
  Shows why linear phase matters. A lowpass delays two tones by the same 8 samples, which keeps the
  shape of their sum. Turning each by 90 degrees keeps their sizes, but changes the shape.
defaults: {samples: 120}
outputs: {x: original, linear: lowpass, turned: turned}
show:
  x: {label: Two tones, style: line, spectrum: false}
  linear: {label: "Linear phase: the same shape, 8 samples later", style: line, spectrum: false}
  turned: {label: "Each tone turned by 90 degrees: another shape", style: line, spectrum: false}
blocks:
  first:        {type: sine, frequency: 0.025 * fs}
  third:        {type: sine, frequency: 0.075 * fs, amplitude: 1 / 3}
  original:     {type: add, in: [first, -third]}
  lowpass:      {type: fir, band: lowpass, taps: 17, cutoff: 0.1 * fs, window: rectangular,
                 structure: linear_phase, in: original}
  first_turned: {type: sine, frequency: 0.025 * fs, phase: -pi / 2}
  third_turned: {type: sine, frequency: 0.075 * fs, amplitude: 1 / 3, phase: -pi / 2}
  turned:       {type: add, in: [first_turned, -third_turned]}
