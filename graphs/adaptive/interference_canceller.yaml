description: >
  Removes hum and other steady tones from a broadband signal, with no reference; e is the result.
  It is a line enhancer whose error is kept. `delay` must be longer than the signal stays
  correlated, and `taps` at least twice the number of tones.
defaults: {fs: 8000, duration: 1}
params: {algorithm: lms, taps: 32, mu: 0.002, forgetting: 0.999, delay: 10}
inputs:
  d: {default: spoiled}
outputs: {e: enhancer.e, w: enhancer.w, d: d}
show:
  d: {as: waveform, label: "d, with the tones", close_up: false}
  e: {as: waveform, label: "e, the cleaned signal", close_up: false}
  w: {as: frames, label: The weights, unit: Weight, axis: Tap}
measures:
  interference_fall_db: db(rms(hum) / rms(e - audio, len(e) // 2))
blocks:
  audio: {type: noise, std: 0.1}
  fundamental: {type: sine, frequency: 360}
  third: {type: sine, frequency: 1080, amplitude: 0.5}
  hum: {type: add, in: [fundamental, third]}
  spoiled: {type: add, in: [audio, hum]}
  enhancer:
    {type: line_enhancer, algorithm: algorithm, taps: taps, mu: mu, forgetting: forgetting,
     delay: delay, in: d}
