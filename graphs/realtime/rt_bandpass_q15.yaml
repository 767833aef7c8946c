description: >
  A real-time bandpass from 1000 to 1400 Hz at 8 kHz, as a scaled direct form II in Q15.
  It comes within about 56 dB of the floating-point filter, and after an impulse it ends in a
  limit cycle of a few counts.
defaults: {fs: 8000, duration: 0.25}
inputs: {x: {default: tones}}
outputs: {y: dac}
show:
  x: {label: Input, close_up: only, spectrum: false}
  y: {label: Output, spectrum: false}
  before: {signal: x, as: spectrum, label: input, marks: {passband: [1000, 1400]}, range: 120}
  after:
    {signal: y, as: spectrum, label: "output, with the noise of rounding", start: 0.02,
     over: before}
blocks:
  tones: sine(frequency=1200, amplitude=0.5) + sine(frequency=400, amplitude=0.2)
           + sine(frequency=2800, amplitude=0.2)
  adc: {type: codec_in, in: x}
  bandpass:
    type: q15_direct2
    b: [659, 0, -1317, 0, 659]
    feedback: [17360, -22079, 13864, -5254]
    input_scale: 32
    den_scale: 4
    in: adc
  dac: {type: codec_out, in: bandpass}
