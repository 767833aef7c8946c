description: >-
  Shifts the phase of every frequency by -90 degrees, which makes a cosine a sine. `quadrature` is
  the shifted signal and `in_phase` the input delayed to match. Together they give the `envelope`.
defaults: {fs: 8000, samples: 1000}
params: {taps: 401, window: hamming}
checks: {taps: taps % 2 == 1}
inputs:
  x: {default: tone}
outputs: {in_phase: direct, quadrature: turned, envelope: size}
show:
  x: {plot: false}
  in_phase: {label: in phase, spectrum: false, close_up: only}
  quadrature: {label: quadrature, over: in_phase}
  envelope: {label: envelope, over: in_phase}
blocks:
  direct: {type: delay, length: taps // 2, in: x}
  turned: {type: fir, band: hilbert, taps: taps, window: window, in: x}
  size:   {type: hypot, in: [direct, turned]}
  tone:   {type: cosine, frequency: 200}
