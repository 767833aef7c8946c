description: >
  Cancels a noise in the air with a loudspeaker, by filtered-x LMS; e is what remains.
  The noise x reaches the error microphone through `primary`, as d. The loudspeaker's signal y
  reaches it through `secondary`, of which the filter knows only an `estimate`.
defaults: {fs: 8000, duration: 0.5}
params:
  taps: 8
  mu: 0.01
  frequency: 500
  primary: [0.2, 0.25, 0.2]
  secondary: [0.25, 0.2]
  estimate: [0.2, 0.2]
inputs:
  x: {default: source, label: noise}
  d: {default: primary}
outputs: {e: microphone, y: controller.y, w: controller.w}
show:
  x: {plot: false}
  d: {label: noise alone, spectrum: false, stop: 0.1}
  left: {signal: e, label: with the loudspeaker, over: d}
  y: {plot: false}
  e: {as: learning_curve, label: The noise that remains}
  w: {as: frames, label: The weights, unit: Weight, axis: Tap}
measures:
  noise_rms: rms(d)
  late_rms: rms(e, len(e) // 2)
blocks:
  source: {type: sine, frequency: frequency}
  primary: {type: filter, b: primary, in: x}
  controller: {type: fxlms, taps: taps, mu: mu, path: estimate, in: {x: x, e: microphone}}
  secondary: {type: filter, b: secondary, in: controller.y}
  microphone: {type: add, in: [d, -secondary]}
