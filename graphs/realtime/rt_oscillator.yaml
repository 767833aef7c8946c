description: >-
  Generates a tone in real time, with a single-precision resonator that one impulse sets ringing.
defaults: {fs: 8000, duration: 0.05}
params: {pitch: 800, counts: 5000, angle: 2 * pi * pitch / fs}
outputs: {y: dac}
show:
  y: {label: Output, stop: 60 / fs, spectrum: false}
  purity:
    {signal: y, as: spectrum, label: "Its spectrum, with the harmonics of 16-bit rounding",
     style: stems, peaks: 2}
measures: {hertz: "frequency(y)"}
blocks:
  strike: {type: impulse, amplitude: counts}
  resonator:
    type: float32_filter
    b: [0, sin(angle)]
    a: [1, -2 * cos(angle), 1]
    structure: direct1
    in: strike
  dac: {type: codec_out, in: resonator}
