flowdsp: 1
name: rt_bandpass_q15
description: "A real-time bandpass from 1000 to 1400 Hz at 8 kHz, as a scaled direct form II in Q15. It comes within about 56 dB of the floating-point filter, and after an impulse it ends in a limit cycle of a few counts."
defaults: {fs: 8000, duration: 0.25}
inputs: {x: {default: tone}}
outputs: {y: dac}
blocks:
  tone: {type: sine, frequency: 1200, amplitude: 0.5}
  adc: {type: codec_in, in: x}
  bandpass: {type: q15_direct2, b: [659, 0, -1317, 0, 659], feedback: [17360, -22079, 13864, -5254], input_scale: 32, den_scale: 4, in: adc}
  dac: {type: codec_out, in: bandpass}
