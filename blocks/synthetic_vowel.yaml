description: >
  A stand-in for speech, made of a buzz through two formant resonators.
  It swells and fades `syllables` times a second, and its RMS value is about 0.1.
defaults: {fs: 8000, duration: 1}
params: {pitch: 140, formants: [600, 1200], bandwidth: 250, syllables: 3}
checks:
  formants: {if: len(formants) > 2, warn: only the first two are used}
outputs: {y: speech}
blocks:
  glottis: {type: sawtooth, frequency: pitch, amplitude: 0.1}
  first: {type: formant, frequency: "formants[0]", bandwidth: bandwidth, in: glottis}
  second: {type: formant, frequency: "formants[1]", bandwidth: bandwidth, in: first}
  swell: {type: cosine, frequency: syllables, amplitude: -0.6}
  level: {type: constant, value: 1}
  loudness: {type: add, in: [level, swell]}
  speech: {type: multiply, in: [second, loudness]}
graphs:
  formant:
    params:
      frequency: 600
      bandwidth: 250
      r: exp(-pi * bandwidth / fs)
      a1: -2 * r * cos(2 * pi * frequency / fs)
    inputs: [x]
    outputs: {y: resonator}
    blocks:
      resonator: {type: filter, b: [1 + a1 + r^2], a: [1, a1, r^2], structure: direct2, in: x}
